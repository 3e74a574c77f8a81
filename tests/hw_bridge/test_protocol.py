import random
import shutil
import struct
import subprocess
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.hw_bridge.noise import damaged
from thenar.hw_bridge.arduino.protocol import PacketParser, Status, encode_packet
from thenar.hw_bridge.arduino.toolchain import SKETCH

MESSAGES = st.lists(st.binary(min_size=2, max_size=50), max_size=5)


def test_a_packet_is_cobs_around_the_standard_crc_32():
    # 0xCBF43926 is the check value that defines CRC-32.
    assert encode_packet(b"123456789") == b"\0\x0e123456789\x26\x39\xf4\xcb\0"
    assert encode_packet(b"\x11\0\0\x22")[:6] == b"\0\x02\x11\x01\x06\x22"


@given(MESSAGES, st.binary(max_size=200), st.integers(1, 70))
def test_messages_survive_any_junk_before_them_and_any_chunking(messages, junk, chunk):
    stream, parser = junk + b"".join(map(encode_packet, messages)), PacketParser()
    found = [m for at in range(0, len(stream), chunk) for m in parser.feed(stream[at : at + chunk])]
    assert found == messages


@given(st.binary(max_size=30))
def test_any_reply_is_a_status_or_nothing(body):
    status = Status.unpack(body)
    assert status is None or (len(body) in (20, *range(22, 31)) and len(status.analog) == 8)


def plausible_message(choose):
    """Mostly well formed, with values on both sides of every limit."""
    pulse = lambda: choose.choice([0, 399, 400, 1000, 1500, 2000, 2600, 2601, 65535])  # noqa: E731
    command = choose.choice([1, 2, 2, 2, 3, 4, 4, 4, 4, 5, 6, 7, choose.randrange(256)])
    output = choose.choice([1, 2, 13, 14, 63, 64, 95, 96, choose.randrange(64, 96)])
    body = {
        2: struct.pack(
            "<BBHHH", choose.choice([0, 0, 1, 2, 24, 255]), output, pulse(), pulse(), pulse()
        ),
        3: struct.pack("<HH", pulse(), pulse()),
        4: b"".join(struct.pack("<H", pulse()) for _ in range(choose.choice([1, 1, 2, 24]))),
    }.get(command, b"")
    if choose.random() < 0.1:
        body = choose.randbytes(choose.randrange(300))
    return bytes([command, choose.randrange(256)]) + body[:240]


def test_both_parsers_agree_on_fuzz_and_the_c_one_is_clean_under_sanitizers(tmp_path):
    if not shutil.which("g++"):
        pytest.skip("needs g++")
    sources = [
        Path(__file__).with_name("host_firmware.cpp"),
        SKETCH / "framing.cpp",
        SKETCH / "controller.cpp",
    ]
    flags = ["-O1", "-Wall", "-Werror", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    # Without -no-pie, some kernels' address randomisation breaks the sanitizer itself.
    subprocess.run(
        ["g++", *flags, "-no-pie", "-I", SKETCH, *sources, "-o", tmp_path / "host"], check=True
    )

    choose, stream, sent = random.Random(0), bytearray(), set()
    for _ in range(60_000):
        sent.add(message := plausible_message(choose))
        packet = encode_packet(message)
        stream += damaged(packet, choose) if choose.random() < 0.4 else packet
        stream += choose.randbytes(choose.choice([0] * 20 + [3, 400]))
    environment = {"ASAN_OPTIONS": "detect_leaks=0"}  # it allocates nothing
    done = subprocess.run([tmp_path / "host"], input=stream, capture_output=True, env=environment)
    assert (done.returncode, done.stderr) == (0, b"")

    *accepted, totals = done.stdout.decode().splitlines()
    parser = PacketParser()
    messages = parser.feed(bytes(stream))
    assert accepted == [message.hex() for message in messages]
    assert set(messages) <= sent and len(messages) > 30_000
    rejected, pulses = map(int, totals.split())
    assert rejected == parser.rejected % 65_536 and pulses > 1000
