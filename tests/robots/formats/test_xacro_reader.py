import math
import sys
from xml.sax.saxutils import quoteattr

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from thenar.core.errors import FileError, InvalidValueError, ThenarError
from thenar.robots.formats.xacro_expressions import Evaluator


@pytest.fixture
def expand(urdf):
    """Expands a piece of text, by using it as a link's name."""
    return lambda text, before="", **options: (
        urdf(f"{before}<link name={quoteattr(text)}/>", **options).bodies[0].name
    )


def test_macros_includes_and_yaml_with_no_ros(put, urdf):
    put("config/sizes.yaml", "digits: [index, middle]\nturn: !degrees 90\nbone: {length: 0.04}")
    put(
        "hand/urdf/finger.xacro",
        """<robot><xacro:macro name="finger" params="name *origin"><link name="${name}"/>
        <joint name="${name}" type="revolute"><parent link="palm"/><child link="${name}"/>
        <xacro:insert_block name="origin"/><limit upper="${sizes['turn']}"/></joint>
        </xacro:macro></robot>""",
    )
    model = urdf(
        """<xacro:property name="sizes" value="${xacro.load_yaml('$(find config)/sizes.yaml')}"/>
        <xacro:include filename="$(find hand)/urdf/finger.xacro"/><link name="palm"/>
        <xacro:finger name="${sizes.digits[1]}"><origin xyz="0 0 ${2 * sizes.bone.length}"/>
        </xacro:finger><gazebo><plugin>$(find not_installed)/gains.yaml</plugin></gazebo>""",
        "hand/urdf/hand.urdf",
    )
    finger = model.bodies[1]
    assert (finger.name, finger.pose[2, 3], finger.joint.limits[1]) == ("middle", 0.08, math.pi / 2)
    assert {path.name for path in model.files} == {"hand.urdf", "finger.xacro", "sizes.yaml"}


def test_the_old_syntax_without_prefixes(urdf):
    old = '<macro name="part" params="s"><link name="${s}${n}"/></macro>'
    assert urdf(old + '<property name="n" value="2"/><part s="a"/>').bodies[0].name == "a2"


def test_an_optional_include_that_is_missing_is_noted(urdf):
    model = urdf('<xacro:include filename="gone.xacro" optional="true"/><link name="a"/>')
    assert model.notes == ("Includes that match no file are left out: gone.xacro.",)


def test_arguments(urdf, expand):
    side = '<xacro:arg name="side" default="right"/>'
    assert "side = 'right'" in urdf(side + '<link name="$(arg side)"/>').notes[0]
    assert expand("$(arg side)", side, arguments={"side": "left"}) == "left"
    assert expand("$(arg on)", arguments={"on": True}) == "true"
    with pytest.raises(InvalidValueError, match="Did you mean 'side'"):
        expand("$(arg side)", side, arguments={"sied": "left"})
    with pytest.raises(InvalidValueError, match="has no xacro"):
        expand("a", arguments={"side": "left"})


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("${radians(180) == math.pi and 2**3 // 3}", "2"),
        ("${'l' if 1 < 2 < 2 else 'r'}", "r"),
        ("${'_'.join([w.lower() for w in xacro.tokenize('TH, FF') if w != 'x'])}", "th_ff"),
        ("${dict(python.zip('ab', [1, 2])).get('b')}", "2"),
        ("${list(python.set('a b'.split()) - python.set(['a']))[-1]}", "b"),
        ("${'%s_%02d' % ('tip', 3)}", "tip_03"),
        ("${form.format(1, side='l')}", "l_1"),
        ("${python.sum(map(float, ['1', '2']))}", "3.0"),
        ("$(eval 1 + 2)", "3"),
    ],
)
def test_expressions_that_real_files_use(expand, text, value):
    assert expand(text, '<xacro:property name="form" value="{side}_{}"/>') == value


@settings(max_examples=60, deadline=None)
@given(
    st.recursive(
        st.integers(-9, 9).map(str) | st.sampled_from(["0.5", "x"]),
        lambda inner: (
            st.tuples(
                inner, st.sampled_from(["+", "-", "*", "<", "==", "and", "or", "if x else"]), inner
            ).map(" ".join)
            | inner.map("({})".format)
        ),
    )
)
def test_arithmetic_is_pythons(text):
    assert Evaluator(lambda _: None, type(None))(text, {"x": 3}) == eval(text, {"x": 3})


@pytest.mark.parametrize(
    "text",
    [
        "${__import__('os').getcwd()}",
        "${().__class__.__bases__}",
        "${[c for c in [pi.__class__]]}",
        "${open('written', 'w')}",
        "${python.type(1)}",
        "${python.vars(xacro)}",
        "${xacro.parent}",
        "${load_yaml.func_globals}",
        "${(lambda: 1)()}",
        "${(x := 1)}",
        "${(x for x in [1]).gi_frame}",
        "${xacro.tokenize.__globals__}",
        "${(python.str('%c0.real%c' % (123, 125))).format(1)}",
        "${9**9**9}",
        "${1 << 10**9}",
        "${factorial(10**9)}",
        "${'a' * 10**10}",
        "${[[0] * 9999] * 9999}",
        "${'%999999999d' % 1}",
        "${('a' * 9999).replace('a', 'b' * 9999)}",
        "${list(range(10**10))}",
        "${max(range(99999), key=range)}",
        "${load_yaml('hand.urdf')}",
        "$(eval __import__)",
        "$(env THENAR_SECRET)",
    ],
)
def test_an_expression_runs_no_code_and_cannot_run_away(expand, text, monkeypatch):
    monkeypatch.setenv("THENAR_SECRET", "hunter2")
    with pytest.raises(FileError, match=r"line 2: .*(allowed|limit|too |only|no ')") as caught:
        expand(text, '<xacro:property name="unused" value="1"/>')
    assert "hunter2" not in str(caught.value)


def test_the_environment_is_not_read(urdf, monkeypatch):
    monkeypatch.setenv("SIDE", "secret")
    model = urdf('<xacro:property name="s" value="$(optenv SIDE left)"/><link name="${s}"/>')
    assert (model.bodies[0].name, "SIDE" in model.notes[0]) == ("left", True)


@pytest.mark.parametrize(
    ("inside", "message"),
    [
        ('<link name="a"/>\n<link name="${lenght}"/>', "line 3: 'lenght' is not a property"),
        ('\n<xacro:fingr name="a"/>', "line 3: unknown macro name: xacro:fingr"),
        ('<link name="$(arg side)"/>', "line 2: .*'side' has no default"),
        ('<xacro:include filename="$(find gone)/a.xacro"/>', "line 2: .*nor .* package gone"),
        ('<xacro:include filename="hand.urdf"/>', "line 2: hand.urdf includes itself"),
        ('<xacro:include filename="entity.xacro"/>', "entity.xacro: line 1: .*never expanded"),
        ('<xacro:include filename="twice.xacro"/>', "twice.xacro: line 2: a second link"),
        ('<xacro:macro name="m"><xacro:m/></xacro:macro><xacro:m/>', "call itself without end"),
        ('<xacro:macro name="m" params="side n:=1"/>', 'only defines macros.*<xacro:m side="…"/>'),
        ("<link name=\"${load_yaml('code.yaml')}\"/>", "code.yaml: line 1: is not plain YAML"),
        ("<link name=\"${load_yaml('aliases.yaml')}\"/>", "aliases repeat it"),
    ],
    ids=range(11),
)
def test_a_mistake_is_named_with_its_file_and_line(put, urdf, inside, message):
    put("entity.xacro", '<!DOCTYPE r [<!ENTITY a "b">]><robot/>')
    put("twice.xacro", '<robot><link name="a"/>\n<link name="a"/></robot>')
    put("code.yaml", "a: !!python/object/apply:os.getcwd []")
    put("aliases.yaml", "a: &a [*a, *a]")
    with pytest.raises(FileError, match=message):
        urdf(inside)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "doubled", "last"),
    [
        (
            '<xacro:macro name="m0"><a/></xacro:macro>',
            '<xacro:macro name="m{1}"><xacro:m{0}/><xacro:m{0}/></xacro:macro>',
            "<xacro:m40/>",
        ),
        (
            '<xacro:property name="p0" value="ha"/>',
            '<xacro:property name="p{1}" value="${{p{0}}}${{p{0}}}"/>',
            '<link name="${p40}"/>',
        ),
    ],
    ids=["macros", "properties"],
)
def test_what_doubles_forty_times_is_refused(urdf, first, doubled, last):
    with pytest.raises(FileError, match="limit"):
        urdf(first + "".join(doubled.format(k, k + 1) for k in range(40)) + last)


def test_the_files_own_warning_is_noted(urdf):
    model = urdf("""<link name="a${xacro.error('Unknown side')}"/>""")
    assert model.notes == ("The xacro file warns: Unknown side.",)


def test_a_missing_extra_gives_the_command_that_installs_it(expand, monkeypatch):
    monkeypatch.setitem(sys.modules, "xacro", None)
    with pytest.raises(ThenarError, match=r"pip install .*\[models\]"):
        expand("${1}")
