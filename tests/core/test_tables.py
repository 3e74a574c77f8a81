"""Rows, numbers, clocks and columns, as other programs write them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from thenar import ThenarError
from thenar.core.tables import read_table
from thenar.core.tables.clocks import read_times
from thenar.design.tracks import read_track
from thenar.hw_bridge.sysid.logs import read_log
from thenar.objects.point_files import read_points
from thenar.teleop.sources import read_volts

PLACES = [[10, 20.5, 280], [11, 21.5, 283], [13, 19.5, 290]]
COUNTS = np.array([[541, 521, 430, 401, 402, 403, 404]]) + np.arange(3)[:, None]


def lines(pattern, rows=PLACES, scale=1):
    own = (pattern.format(*np.multiply(row, scale), k=k, t=k / 50) for k, row in enumerate(rows))
    return "".join(line + "\n" for line in own)


TRACKS = {
    "motive": "Format Version,1.23,Take Name,a,Export Frame Rate,50.0,Length Units,Meters\n\n"
    ",Type"
    + ",Rigid Body" * 7
    + ",Marker" * 3
    + "\n,Name"
    + ",top" * 7
    + ",top:1" * 3
    + "\n,ID"
    + ",1" * 10
    + "\n,"
    + ",Rotation" * 4
    + ",Position" * 6
    + "\nFrame,Time (Seconds),X,Y,Z,W,X,Y,Z,X,Y,Z\n"
    + lines("{k},{t},0,0,0,1,{},{},{},9,9,9", scale=0.001),
    "vicon": "Trajectories\n100\n,,top:a,,,top:b,,,\n"
    "Frame,Sub Frame,X,Y,Z,X,Y,Z\n,,cm,cm,cm,cm,cm,cm\n" + lines("{k},0,{},{},{},1,2,3", scale=0.1),
    "qualisys": "NO_OF_FRAMES\t3\nNO_OF_CAMERAS\t8\nFREQUENCY\t50\nDESCRIPTION\t--\n"
    "TIME_STAMP\t2026-03-01, 10:00:00.000\t1234.5\nMARKER_NAMES\ttop\n"
    "Frame\tTime\ttop X\ttop Y\ttop Z\t\n" + lines("{k}\t{t}\t{}\t{}\t{}"),
    "trc": "PathFileType\t4\t(X/Y/Z)\ta.trc\nDataRate\tCameraRate\tNumFrames\tNumMarkers\tUnits\n"
    "50\t50\t3\t1\tmm\nFrame#\tTime\ttop\t\t\n\t\tX1\tY1\tZ1\n\n" + lines("{k}\t{t}\t{}\t{}\t{}"),
    "tum": "# a trajectory\n# timestamp tx ty tz qx qy qz qw\n" + lines("{t} {} {} {} 0 0 0.6 0.8"),
    "euroc": "#timestamp [ns], p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], "
    "v_RS_R_x [m s^-1], v_RS_R_y [m s^-1], v_RS_R_z [m s^-1]\n"
    + lines("14036365808{k}0000000,{},{},{},1,2,3", scale=0.001),
    "rostopic": "%time,field.header.frame_id,field.pose.orientation.x,field.pose.orientation.y,"
    "field.pose.orientation.z,field.pose.position.x,field.pose.position.y,field.pose.position.z\n"
    + lines("14036365808{k}0000000,world,0,0,0,{},{},{}"),
    "cloudcompare": "//X Y Z R G B Nx Ny Nz\n3\n" + lines("{} {} {} 255 200 180 0 0 1"),
    "paraview": '"Point ID","Normals_0","Normals_1","Normals_2",'
    '"Points_0","Points_1","Points_2","Points_Magnitude"\n' + lines("{k},0,0,1,{},{},{},5"),
    "units in cells": "x;y;z\n" + lines("{} cm;{} cm;{} cm", scale=0.1).replace(".", ","),
    "printed": lines("X: {}  Y: {}  Z: {}"),
    "unity": "Time,Rotation,Position\n" + lines("{t},(0.0, 0.0, 0.0, 1.0),({}, {}, {})"),
    "title and no names": "A report,,\n,,\n" + lines("{},{},{}"),
    "remarks": "x,y,z\n# moved, by hand, here\n" + lines("{},{},{}") + "#1,2,3\nDone\n,,\n",
    "totals": "n,x,y,z\n" + lines("{k},{},{},{}") + "Sum,34,61.5,853\nMax,13,21.5,290\n",
}
GLOVES = {
    "plotter": lines("A6:{6},A0:{0},A1:{1},A2:{2},A3:{3},A4:{4},A5:{5}", COUNTS),
    "printed": "Glove ready\n"
    + lines("A0 = {} | A1 = {} | A2 = {} | A3 = {} | A4 = {} | A5 = {} | A6 = {}", COUNTS),
    "by sensor": "pinky,ring,middle,index,thumb,thumb_abduction,thumb_flexion\n"
    + lines("{6},{5},{4},{3},{2},{1},{0}", COUNTS),
    "numbered": "s7,s6,s5,s4,s3,s2,s1\n" + lines("{6},{5},{4},{3},{2},{1},{0}", COUNTS),
    "restarted": "03,404\n1,2,3,4,5,6,7\nA0,A1,A2,A3,A4,A5,A6\n"
    + lines("{},{},{},{},{},{},{}", COUNTS),
    "cut at both ends": "3\t404\n" + lines("{}\t{}\t{}\t{}\t{}\t{}\t{}\t", COUNTS) + "541\t52",
    "monitor with names": "10:00:00.000 -> Starting up\n10:00:00.000 -> A0 A1 A2 A3 A4 A5 A6\n"
    + lines("10:00:0{t:.3f} -> {} {} {} {} {} {} {}", COUNTS),
    "putty": "=~=~=~= PuTTY log 2026.03.01 10:00:00 =~=~=~=\n"
    + lines("{},{},{},{},{},{},{}", COUNTS),
    "millivolts": ",".join(f"A{pin} (mV)" for pin in range(7))
    + "\n"
    + lines("{},{},{},{},{},{},{}", COUNTS, 5000 / 1023),
}


@pytest.mark.parametrize("name", TRACKS)
def test_each_programs_export_gives_its_positions_in_millimetres(write, name):
    assert_allclose(read_track(write("a.txt", TRACKS[name]), tuple("xyz"), "mm").points, PLACES)


@pytest.mark.parametrize("name", GLOVES)
def test_each_sketchs_output_gives_its_volts(write, name):
    assert_allclose(read_volts(write("a.txt", GLOVES[name]), say=print), COUNTS * 5 / 1023)


def test_a_scanners_count_of_points_and_its_colours_are_passed_over(write):
    path = write("a.pts", "3\n" + lines("{} {} {} -1200 255 200 180"))
    assert_allclose(read_points(path, "mm"), PLACES)


def test_a_garbled_line_of_a_glove_keeps_its_place_and_is_counted(write):
    rows = lines("{},{},{},{},{},{},{}", COUNTS).splitlines()
    path = write("a.txt", "\n".join([rows[0], "541,5403,404", *rows[1:]]))
    volts = read_volts(path, say=(said := []).append)
    assert np.isnan(volts[1]).all() and len(volts) == 4 and "1 garbled" in said[0]


def test_whatever_is_skipped_is_counted(write):
    (note,) = read_table(write("a.csv", "Run 4\n" + TRACKS["remarks"]), 999).notes
    assert note == "Skipped 1 title line, 2 comments, 1 line of text, 1 empty last row."


@pytest.mark.parametrize(
    ("last", "rows"), [("Total,3,30", 2), ("mean,1.5,15", 2), ("total,7,8", 3), ("#,7,8", 3)]
)
def test_a_labelled_last_row_is_a_summary_only_if_it_adds_up(write, last, rows):
    assert len(read_table(write("a.csv", f"label,a,b\nA,1,10\nB,2,20\n{last}\n"), 999)) == rows


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("900 1.000 1.100", [900, 1000, 1100]),
        ("280 280.125 281", [280, 280.125, 281]),
        ("0,5 1,250 2,125", [0.5, 1.25, 2.125]),
        ("1,234.5 12.5 3", [1234.5, 12.5, 3]),
        ("1.234,5 12,5 1.000.000", [1234.5, 12.5, 1e6]),
        ("(1.5) 2.5- −3", [-1.5, -2.5, -3]),
    ],
)
def test_a_columns_own_cells_tell_thousands_from_decimals(write, cells, expected):
    table = read_table(write("a.csv", "n;v\n" + "".join(f"1;{c}\n" for c in cells.split())), 999)
    assert table.numbers([1])[:, 0].tolist() == expected


@pytest.mark.parametrize(
    ("name", "cells", "expected", "said"),
    [
        ("time", "0|33|67|100", [0, 0.033, 0.067, 0.1], "as milliseconds"),
        ("time", "7|7|8|8|8|8|9", [0, 0.25, 0.5, 0.75, 1, 1.25, 1.5], "spread evenly"),
        ("time", "0|0.1|0.2|0.3|0|0.1", [0, 0.1, 0.2, 0.3, 0.4, 0.5], "goes back 1 time"),
        ("time", "0.2|0.1|0", [0, 0.1, 0.2], "put in the order"),
        ("time", "|0.1|0.2|", [0, 0.1, 0.2, 0.3], "blank in 2 rows"),
        ("micros", "4294947296|0|20000", [0, 0.02, 0.04], ""),
        ("time", "46082.5|46082.500001", [0, 0.0864], "spreadsheet's days"),
        ("when", "3/1/2026 11:59:59.5 AM|3/1/2026 12:00:00.5 PM", [0, 1], ""),
        ("when", "2026-03-29T01:59:59+01:00|2026-03-29T03:00:01+02:00", [0, 2], ""),
        ("when", "59:59.9|00:00.1", [0, 0.2], ""),
        ("when", "20260301_100000_250|20260301_100001_000", [0, 0.75], ""),
        ("stamp.sec;stamp.nanosec", "7;900000000|8;100000000", [0, 0.2], ""),
        ("latency_ms;date;time", "9;1.3.2026;10:00:00,5|3;1.3.2026;10:00:01,0", [0, 0.5], ""),
    ],
)
def test_a_clock_gives_seconds_and_says_what_it_guessed(write, name, cells, expected, said):
    rows = "".join(f"{cell};5\n" for cell in cells.split("|"))
    table = read_table(write("a.csv", f"{name};v\n{rows}"), 999)
    assert_allclose(read_times(table).seconds, expected, atol=1e-5)
    assert said in " ".join(table.notes) and bool(said) == bool(table.notes)


def test_a_count_of_rows_is_no_clock(write):
    table = read_table(write("a.csv", "t,v\n0,5\n1,5\n2,5\n"), 999)
    assert read_times(table) is None and "counts in ones" in table.notes[0]


def test_a_servo_log_takes_any_clock_and_its_columns_units(write):
    rows = "".join(f"2026-03-01T10:00:00.{k}Z,{k},{np.radians(k)}\n" for k in (0, 1, 5))
    log = read_log(write("a.csv", "stamp,a_command,a measured (rad)\n" + rows))
    assert_allclose([log.times * 10, log.commands["a"], log.measured["a"]], [[0, 1, 5]] * 3, 1e-5)


def test_a_track_is_not_smoothed_across_a_pause(write):
    rows = "".join(f"{k / 50 + 9 * (k > 9)},{100 * (k > 9)},0\n" for k in range(20))
    track = read_track(write("a.csv", "t,x,y\n" + rows), ("x", "y"))
    assert_allclose(track.smoothed(9)[:, 0], [0] * 10 + [100] * 10, atol=1e-9)


def test_a_track_in_metres_is_questioned(cli, write):
    log = write("a.csv", "x,y,z\n0,0,0.28\n0.001,0,0.28\n")
    done = cli("workspace", "stewart", "--log", log, "--samples", 2000)
    assert "0 of 2" in done.out and "In m, 2 of its 2 points would be inside" in done.err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y,z\n1,5,2,5,3,5\n4,5,5,5,6,5\n", "semicolons"),
        ("x,y,z\n1,2,3\n4,5,5,6\n7,8,9\n1,1,1\n", "line 3 has 4 cells"),
        ("x,y,z\n1,2,3\n4,about 5,6\n7,8,9\n", "line 3, column 2"),
        ("nx,ny,nz\n0,0,1\n0,1,0\n", "could be x, y, z"),
        ("x,y,intensity\n1,2,3\n", "no column for z"),
        ("0 0 0\n2.8 1.8 1.6\n", "implausible for a fingertip. --units cm makes it 28 × 18 × 16"),
    ],
)
def test_a_cloud_that_could_be_misread_is_refused(write, text, cause):
    with pytest.raises(ThenarError, match=cause):
        read_points(write("a.csv", text))
