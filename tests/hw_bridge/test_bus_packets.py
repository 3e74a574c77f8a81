"""The emulator's packets against the makers' libraries, and both ends against any bytes at all."""

import dynamixel_sdk
import pytest
import scservo_sdk
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.bus import Rig
from thenar.hw_bridge.bus.emulator.packets import (
    Packet,
    dynamixel_bytes,
    feetech_bytes,
    take_dynamixel,
    take_feetech,
)
from thenar.hw_bridge.bus.link import DynamixelLink, FeetechLink, Reply
from thenar.hw_bridge.bus.registers import Register

PROTOCOLS = [(feetech_bytes, take_feetech), (dynamixel_bytes, take_dynamixel)]
PIECES = [b"\xff", b"\xfd", b"\0", b"\1", b"\xff\xff", b"\xff\xff\xfd", b"\xff\xff\xfd\0", b"\x55"]
awkward = st.lists(st.sampled_from(PIECES) | st.binary(max_size=3), max_size=20).map(b"".join)
ids = st.integers(0, 252)


class Tape:
    """A port for the libraries, and a wire for a link, that plays back some bytes."""

    is_using, name, baud = False, "tape", 1_000_000

    def __init__(self, data=b""):
        self.data, self.written, self.seconds = data, b"", 0.0

    def writePort(self, packet):
        self.written += bytes(packet)
        return len(packet)

    def read(self):
        piece, self.data, self.seconds = self.data[:7], self.data[7:], self.seconds + 0.0005
        return piece

    def now(self):
        return self.seconds

    clearPort = discard = lambda self: None
    write = writePort


def test_the_ping_of_robotis_manual():
    assert dynamixel_bytes(Packet(1, 1, b"")) == bytes.fromhex("FF FF FD 00 01 03 00 01 19 4E")


@pytest.mark.slow
@given(ids, st.integers(0, 255), awkward)
def test_what_the_libraries_write_is_parsed(number, address, data):
    scservo_sdk.sms_sts(tape := Tape()).writeTxOnly(number, address, len(data), list(data))
    assert [*take_feetech(bytearray(tape.written))] == [(number, 3, bytes([address]) + data)]
    data = data.replace(b"\xfd", b"\xfc")  # Robotis's library sends that without its stuffing
    dynamixel_sdk.PacketHandler(2.0).writeTxOnly(tape := Tape(), number, address, len(data), data)
    assert [*take_dynamixel(bytearray(tape.written))] == [(number, 3, bytes([address, 0]) + data)]


@given(ids, st.integers(0, 127), awkward)
def test_the_libraries_parse_the_replies(number, error, data):
    span, expected = Register(0, len(data)), {number: Reply(error, data)}
    assert (
        FeetechLink(Tape(feetech_bytes(Packet(number, error, data)))).read([number], span)
        == expected
    )
    reply = dynamixel_bytes(Packet(number, 0x55, bytes([error]) + data))
    assert DynamixelLink(Tape(reply)).read([number], span) == expected


@pytest.mark.slow
@pytest.mark.parametrize(("pack", "take"), PROTOCOLS)
@given(st.lists(st.builds(Packet, ids, st.integers(1, 8), awkward), max_size=4), st.integers(1, 9))
def test_packets_survive_being_cut_anywhere(pack, take, packets, size):
    stream, received, found = b"".join(map(pack, packets)), bytearray(), []
    for start in range(0, len(stream), size):
        received += stream[start : start + size]
        found += take(received)
    assert found == packets


@pytest.mark.parametrize(("pack", "take"), PROTOCOLS)
@given(awkward)
def test_junk_neither_piles_up_nor_hides_the_packets_after_it(pack, take, junk):
    received = bytearray(junk + pack(ping := Packet(1, 1, b"")) * 120)
    assert [*take(received)][-1] == ping and len(received) < 4


@pytest.mark.parametrize("link", [FeetechLink, DynamixelLink])
@given(awkward)
def test_the_host_gets_through_any_bytes_and_gives_up_on_an_endless_stream(link, junk):
    tape = Tape(junk * 200 + b"\1" * 2000)
    assert all(len(r.data) == 4 for r in link(tape).read([1, 2], Register(0, 4)).values())
    assert tape.data


@pytest.mark.slow
@pytest.mark.parametrize("model", ["scs0009", "sts3215", "xl330-m288"])
@given(st.data())
def test_no_instruction_breaks_an_emulated_servo(model, data):
    rig, pack = Rig(model, 2), PROTOCOLS[model.startswith("x")][0]
    instructions = st.sampled_from([1, 2, 3, 3, 3, 4, 5, 8, 0x55, 0x82, 0x83, 0x8A, 0x92, 0x93])
    address = st.integers(0, 150).map(lambda at: bytes([at]) + b"\0" * model.startswith("x"))
    parameters = st.builds(bytes.__add__, address, awkward.map(lambda own: own[:6])) | awkward
    packets = st.builds(Packet, st.sampled_from([1, 2, 254]), instructions, parameters)
    for packet in data.draw(st.lists(packets, max_size=6)):
        rig.bus.receive(pack(packet), None)
        rig.bus.control_step()
    assert [len(servo.table) for servo in rig.servos] == [rig.servos[0].size] * 2
