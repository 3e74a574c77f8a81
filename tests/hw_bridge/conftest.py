from queue import Queue
from threading import Event, Thread

import pytest

import thenar
from thenar.hw_bridge.bus.emulator.line import EmulatedBus
from thenar.hw_bridge.bus.emulator.port import BusPort
from thenar.hw_bridge.bus.presets import default_calibration


@pytest.fixture
def serve_bus():
    """Puts an `EmulatedBus` on a pseudo-terminal. The port's `unplug` pulls the cable."""
    ports = []

    def serve(bus):
        port, stop, jobs = BusPort(bus), Event(), Queue()

        def go_on():
            while not jobs.empty():
                function, answer = jobs.get()
                answer.put(function())
            return not stop.is_set()

        def after_steps(count):
            """Run the servos that much longer, at once."""
            jobs.put((lambda: [bus.control_step() for _ in range(count)], answer := Queue()))
            answer.get(timeout=120)

        def unplug():
            if not stop.is_set():
                stop.set()
                thread.join()
                port.close()

        (thread := Thread(target=port.serve, args=[go_on])).start()
        port.after_steps, port.unplug, port.servos = after_steps, unplug, bus.servos
        ports.append(port)
        return port

    yield serve
    for port in ports:
        port.unplug()


@pytest.fixture
def plug_bus(serve_bus, tmp_path_factory):
    """Plugs in a simulated robot on emulated bus servos. The port has its `backend` and `hand`."""
    plugged = []

    def plug(bus, robot="wrist", calibration=None, **options):
        hand = thenar.connect(robot, **options)
        calibration = calibration or default_calibration(bus, hand.description)
        calibration.save(path := tmp_path_factory.mktemp("bus") / "wiring.toml")
        port = serve_bus(EmulatedBus.driving(hand.world, calibration))
        port.hand, port.file, port.backend = hand, path, f"{bus}:{port.path},calibration={path}"
        plugged.append(port)
        return port

    yield plug
    for port in plugged:
        port.unplug()
        port.hand.close()
