"""Demonstrations as Minari datasets. A dataset is a folder, which has Minari's ``data`` in it."""

import json
import re
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np

from thenar.core.arrays import Action
from thenar.core.errors import FileError, import_extra
from thenar.core.files import PathLike, make_folder, uninterrupted
from thenar.learning.episodes import Episode

_PURPOSE = "A dataset of demonstrations"


def require_unused(folder: PathLike) -> None:
    import_extra("minari", "train", _PURPOSE), import_extra("pyarrow", "train", _PURPOSE)
    if Path(folder).is_file() or Path(folder, "data").exists():
        raise FileError(f"{folder}: is already in use, and a new dataset needs a new folder")


def dataset_id(folder: PathLike) -> str:
    """The folder's name, as the ``name-v0`` of letters, digits and dashes that Minari needs."""
    name = re.sub(r"[^-\w]+", "-", Path(folder).resolve().name).strip("-") or "dataset"
    return name if re.fullmatch(r".+-v\d+", name) else f"{name}-v0"


def write_dataset(
    folder: PathLike, env: gymnasium.Env[Any, Any], source: str, episodes: Iterable[Episode]
) -> Iterator[Episode]:
    """Stores and yields each episode. The dataset is valid wherever this is interrupted."""
    require_unused(folder)
    import minari
    from minari.data_collector import EpisodeBuffer
    from minari.dataset.minari_storage import MinariStorage

    data = make_folder(folder).absolute() / "data"  # Minari cannot size a relative path
    # Parquet, since it packs what does not change, such as Grasp's surface, into almost nothing.
    storage = MinariStorage.new(data, env.observation_space, env.action_space, env.spec, "parquet")
    names = {"dataset_id": dataset_id(folder), "algorithm_name": source}
    storage.update_metadata(names | {"minari_version": minari.__version__})
    try:
        for episode in episodes:
            observed, last = episode.observations, np.arange(len(episode.actions))[::-1] == 0
            buffer = EpisodeBuffer(
                seed=episode.info["seed"],
                observations=(
                    {key: np.array([each[key] for each in observed]) for key in observed[0]}
                    if isinstance(observed[0], dict)
                    else np.array(observed)
                ),
                actions=np.array(episode.actions),
                rewards=episode.rewards,
                terminations=last & episode.terminated,
                truncations=last & (not episode.terminated),
            )
            success = {"success": bool(episode.info["is_success"])}
            with uninterrupted():  # Minari rewrites its index in place
                storage.update_episodes([buffer])
                storage.update_episode_metadata([success], [storage.total_episodes - 1])
            yield episode
    except OSError as error:
        raise FileError(f"{folder}: {error.strerror or error}") from error
    finally:
        if not storage.total_episodes:
            shutil.rmtree(data)


def read_successes(
    folder: PathLike, observation_space: gymnasium.Space[Any], action_space: gymnasium.Space[Any]
) -> Iterator[tuple[Any, Action]]:
    """Yields the observations and actions of each episode that is not marked as a failure."""
    minari = import_extra("minari", "train", _PURPOSE)
    data = Path(folder) if Path(folder, "metadata.json").exists() else Path(folder, "data")
    try:
        # Without these two, Minari would import and call whatever the dataset names.
        metadata = json.loads((data / "metadata.json").read_text(encoding="utf-8"))
        metadata["observation_space"], metadata["action_space"]
        dataset = minari.MinariDataset(data)
        if (dataset.observation_space, dataset.action_space) != (observation_space, action_space):
            raise FileError(f"{folder}: was recorded in another environment, or on another robot")
        if dataset.env_spec and dataset.env_spec.kwargs.get("control", "task") != "task":
            raise FileError(f'{folder}: has control="motor" actions, and cloning needs "task"')
        for number in range(len(dataset)):
            (notes,) = dataset.storage.get_episode_metadata([number])
            if notes.get("success", True):
                episode = dataset[number]
                yield episode.observations, episode.actions
    except (OSError, ValueError, KeyError, TypeError, AssertionError, ImportError) as error:
        raise FileError(f"{folder}: is not a Minari dataset that can be read: {error}") from error
