import numpy as np
import pytest

from thenar.robots.formats.reading import read_model

WEDGE = np.array([[0, 0, 0], [1, 0, 0], [0, 2, 0], [0, 0, 3]], dtype=float)
FACES = np.array([[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])


@pytest.fixture
def put(tmp_path):
    """Writes a file under a folder of its own. With no content it is a wedge of 1 × 2 × 3."""

    def put(name, content=None):
        path = tmp_path / "home" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if content is None and path.suffix.lower() == ".obj":
            rows = [f"v {x} {y} {z}" for x, y, z in WEDGE]
            content = "\n".join([*rows, *(f"f {a} {b} {c}" for a, b, c in FACES + 1)])
        elif content is None:
            import trimesh

            content = trimesh.Trimesh(WEDGE, FACES).export(file_type=path.suffix[1:].lower())
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return put


@pytest.fixture
def urdf(put):
    """Reads a URDF with the given content, which starts on the file's second line."""

    def read(inside, name="hand.urdf", **options):
        return read_model(put(name, f'<robot name="r">\n{inside}\n</robot>'), **options)

    return read


@pytest.fixture
def volume():
    """The signed volume, which is negative for a shape that is inside out."""
    return lambda shape: np.linalg.det(shape.vertices[shape.faces]).sum() / 6
