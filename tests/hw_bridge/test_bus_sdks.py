"""The makers' own libraries, unmodified, on the emulated servos' pseudo-terminal.

Every address here is theirs, from their constants or their model files.
"""

import subprocess
import sys
from importlib.resources import files

import dynamixel_sdk
import pytest
import scservo_sdk

from benchmarks.bus import Rig
from thenar.hw_bridge.bus.models import MODELS
from thenar.hw_bridge.bus.registers import Dynamixel, Register

TABLES = files("dynamixel_easy_sdk") / "control_table"
pytestmark = pytest.mark.slow


def robotis_table(name):
    rows = (TABLES / f"{name}.model").read_text().partition("[control table]")[2].splitlines()
    cells = [row.split("\t") for row in rows if row[:1].isdigit()]
    return {name.strip(): (int(address), int(size)) for address, size, name in cells}


X = {name: address for name, (address, _) in robotis_table("xl330_m288").items()}


def done(call, *arguments):
    """Its results, once it has gone through. The libraries wait only 34 or 50 ms for a reply."""
    for _ in range(200):
        *values, result, error = call(*arguments)
        if result == 0:
            return (*values, error)
    raise AssertionError(f"{call.__name__} never succeeded")


def sent(call):
    assert any(call() == 0 for _ in range(200))


@pytest.fixture
def opened(serve_bus):
    handlers = []

    def open_port(sdk, model, baud=1_000_000):
        port = serve_bus(Rig(model, 2).bus)
        handlers.append(handler := sdk.PortHandler(port.path))
        assert handler.openPort() and handler.setBaudRate(baud)
        return port, handler

    yield open_port
    for handler in handlers:
        handler.closePort()


def test_model_numbers_and_registers_are_those_of_robotis_files():
    numbers = dict(
        row.split()[::-1] for row in (TABLES / "dynamixel.model").read_text().splitlines()
    )
    for model in (model for model in MODELS.values() if model.bus == "dynamixel"):
        table = robotis_table(name := model.name.replace("-", "_"))
        assert int(numbers[f"{name}.model"]) == model.number
        assert ("Goal Current" in table) == model.senses_current
    ours = {each[:2] for each in vars(Dynamixel).values() if isinstance(each, Register)}
    spans = {each[:2] for each in (Dynamixel.STORED, Dynamixel.SETTINGS, Dynamixel.LIVE)}
    assert ours - spans <= set(robotis_table("xl330_m288").values())


def test_robotis_library_pings_configures_moves_and_reads(opened):
    port, line = opened(dynamixel_sdk, "xl330-m288")
    sdk = dynamixel_sdk.PacketHandler(2.0)
    assert done(sdk.ping, line, 2) == (1200, 0)
    assert sdk.ping(line, 9)[1] != dynamixel_sdk.COMM_SUCCESS
    assert done(sdk.write4ByteTxRx, line, 1, X["Max Position Limit"], 3000) == (0,)
    assert done(sdk.write1ByteTxRx, line, 2, X["Operating Mode"], 5) == (0,)
    for number in (1, 2):
        assert done(sdk.write1ByteTxRx, line, number, X["Torque Enable"], 1) == (0,)
    assert done(sdk.write1ByteTxRx, line, 1, X["ID"], 7) == (dynamixel_sdk.ERRNUM_ACCESS,)
    refused = done(sdk.write4ByteTxRx, line, 1, X["Goal Position"], 3001)
    assert refused == (dynamixel_sdk.ERRNUM_DATA_LIMIT,)

    goals = dynamixel_sdk.GroupSyncWrite(line, sdk, X["Goal Position"], 4)
    together = dynamixel_sdk.GroupSyncRead(line, sdk, X["Present Position"], 4)
    bulk = dynamixel_sdk.GroupBulkRead(line, sdk)
    for number, goal in ((1, 2500), (2, 5000)):
        goals.addParam(number, list(goal.to_bytes(4, "little")))
        together.addParam(number)
        bulk.addParam(number, X["Present Position"], 4)
    sent(goals.txPacket)
    done(sdk.ping, line, 1)
    port.after_steps(50)
    for group, read in (
        (together, together.txRxPacket),
        (together, together.fastSyncRead),
        (bulk, bulk.txRxPacket),
    ):
        sent(read)
        assert [group.getData(n, X["Present Position"], 4) for n in (1, 2)] == [2500, 5000]
    assert done(sdk.read2ByteTxRx, line, 1, X["Present Input Voltage"]) == (50, 0)

    done(sdk.reboot, line, 2)
    assert done(sdk.read1ByteTxRx, line, 2, X["Torque Enable"]) == (0, 0)
    assert done(sdk.read1ByteTxRx, line, 2, X["Operating Mode"]) == (5, 0)
    assert done(sdk.read4ByteTxRx, line, 2, X["Present Position"]) == (5000 - 4096, 0)


def test_a_dynamixels_watchdog_bars_goals_until_it_is_cleared(opened):
    port, line = opened(dynamixel_sdk, "xc330-m288")
    sdk = dynamixel_sdk.PacketHandler(2.0)
    done(sdk.write1ByteTxRx, line, 1, X["Torque Enable"], 1)
    done(sdk.write1ByteTxRx, line, 1, X["Bus Watchdog"], 100)
    port.after_steps(110)
    assert done(sdk.read1ByteTxRx, line, 1, X["Bus Watchdog"]) == (255, 0)
    refused = done(sdk.write4ByteTxRx, line, 1, X["Goal Position"], 2100)
    assert refused == (dynamixel_sdk.ERRNUM_DATA_RANGE,)
    done(sdk.write1ByteTxRx, line, 1, X["Bus Watchdog"], 0)
    assert done(sdk.write4ByteTxRx, line, 1, X["Goal Position"], 2100) == (0,)


@pytest.mark.parametrize(
    ("model", "number", "goal", "limit"),
    [("sts3215", 777, 3000, 2800), ("scs0009", 1284, 800, 700)],
)
def test_feetechs_library_pings_configures_moves_and_reads(opened, model, number, goal, limit):
    port, line = opened(scservo_sdk, model)
    sts = model == "sts3215"
    sdk = (scservo_sdk.sms_sts if sts else scservo_sdk.scscl)(line)
    assert done(sdk.ping, 2) == (number, 0)
    done(sdk.unLockEprom, 1)
    done(sdk.write2ByteTxRx, 1, scservo_sdk.SMS_STS_MAX_ANGLE_LIMIT_L, limit)
    done(sdk.LockEprom, 1)
    done(sdk.write2ByteTxRx, 1, scservo_sdk.SMS_STS_MAX_ANGLE_LIMIT_L, limit - 50)
    port.servos["s1"].power_up()  # which forgets what was written under the lock
    done(*((sdk.WritePosEx, 1, goal, 1500, 50) if sts else (sdk.WritePos, 1, goal, 0, 1500)))
    done(*((sdk.RegWritePosEx, 2, goal, 0, 0) if sts else (sdk.RegWritePos, 2, goal, 0, 0)))
    port.after_steps(50)
    assert [done(sdk.ReadPos, n)[0] for n in (1, 2)] == [limit, 2048 if sts else 511]
    sdk.RegAction()
    done(sdk.ping, 1)
    port.after_steps(50)
    assert done(sdk.ReadPosSpeed, 2) == (goal, 0, 0)

    together = scservo_sdk.GroupSyncRead(sdk, scservo_sdk.SMS_STS_PRESENT_POSITION_L, 2)
    together.addParam(1), together.addParam(2)
    if sts:
        sent(together.txRxPacket)
        assert together.getData(2, scservo_sdk.SMS_STS_PRESENT_POSITION_L, 2) == goal
    else:
        assert together.txRxPacket() != scservo_sdk.COMM_SUCCESS


def test_at_another_baud_rate_nobody_answers(opened):
    _, line = opened(scservo_sdk, "sts3215", baud=128_000)
    assert all(scservo_sdk.sms_sts(line).ping(1)[1] != 0 for _ in range(3))


@pytest.mark.parametrize("bus", ["feetech", "dynamixel"])
def test_through_the_emulate_command_they_move_the_simulated_hand(bus, tmp_path):
    command = [sys.executable, "-m", "thenar", "hw", "emulate", "--bus", bus, "--robot", "inmoov"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            path = server.stdout.readline().strip()
            if bus == "feetech":
                (line := scservo_sdk.PortHandler(path)).openPort()
                sdk = scservo_sdk.sms_sts(line)
                done(sdk.WritePosEx, 5, 3000, 0, 0)
                where = sdk.ReadPos, 5
            else:
                (line := dynamixel_sdk.PortHandler(path)).setBaudRate(57_600)
                sdk = dynamixel_sdk.PacketHandler(2.0)
                assert done(sdk.ping, line, 5) == (1200, 0)
                done(sdk.write1ByteTxRx, line, 5, X["Torque Enable"], 1)
                done(sdk.write4ByteTxRx, line, 5, X["Goal Position"], 3000)
                where = sdk.read4ByteTxRx, line, 5, X["Present Position"]
            assert any(abs(done(*where)[0] - 3000) < 10 for _ in range(5000))
            line.closePort()
        finally:
            server.terminate()
