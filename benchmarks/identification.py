"""How well hidden servos are recovered: ``python -m benchmarks.identification``.

Every servo of the hand is given other parameters, and its log 0.3° of noise.
"""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from msgspec.structs import astuple

import thenar
from thenar.hw_bridge.sysid.compare import compare
from thenar.hw_bridge.sysid.excitation import excite
from thenar.hw_bridge.sysid.fit import identify
from thenar.robots.servos import named_servo
from thenar.sim.servo_files import MotorFit, ServoFit, with_servo_model, write_servos

NOISE = 0.3


def run(described, servos, seed, seconds):
    with tempfile.TemporaryDirectory() as folder:
        write_servos(path := Path(folder, "servos.toml"), servos)
        with thenar.connect(described, control="motor", servos=path) as robot:
            return excite(robot, seconds, seed, lambda _: None)


def trial(name="parloma", seconds=60, seed=0, model=None):
    """Each servo's relative errors in its parameters, and the cut on an unseen motion."""
    random = np.random.default_rng(seed)
    robot = with_servo_model(thenar.load_robot(name), model and named_servo(model))
    hidden = {
        actuator.name: ServoFit(
            random.uniform(0.85, 1.05),
            int(random.choice([-1, 1])) * random.uniform(1.5, 3),
            random.uniform(0.4, 0.7) * actuator.speed / actuator.file_unit,
            random.uniform(1.5, 2.5),
            random.uniform(0.04, 0.1),
        )
        for actuator in robot.actuators
    }
    if model:
        factors = random.uniform(0.6, 1.4, (len(hidden), 3)).tolist()
        hidden = {key: MotorFit(*astuple(hidden[key]), *factors.pop()) for key in hidden}
    log = run(robot, hidden, 0, seconds)
    noisy = {key: row + random.normal(0, NOISE, len(row)) for key, row in log.measured.items()}
    found = {servo.name: servo.fit for servo in identify(replace(log, measured=noisy), robot)}
    errors = [np.abs(np.divide(astuple(found[key]), astuple(hidden[key])) - 1) for key in hidden]
    truth, nominal, fitted = (run(robot, servos, 1, 15) for servos in (hidden, {}, found))
    before, after = compare(truth, nominal), compare(truth, fitted)
    return np.array(errors), np.array([before[key].rms / after[key].rms for key in hidden])


def report(trials):
    errors, cuts = map(np.concatenate, zip(*trials, strict=True))
    for name, column in zip(MotorFit.__struct_fields__, errors.T, strict=False):
        print(f"{name}: median {np.median(column):.1%}, worst {column.max():.1%}")
    print(
        f"error on an unseen motion cut {np.median(cuts):.0f} times, and at least {cuts.min():.0f}"
    )


if __name__ == "__main__":
    print("ideal servos")
    report(trial(seed=seed) for seed in range(3))
    print("mg996r")
    report([trial(model="mg996r")])
