"""Stable-Baselines3's PPO, with its state as plain arrays so that nothing is ever pickled."""

import sys
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from thenar.core.archives import Arrays
from thenar.core.arrays import Array
from thenar.core.errors import import_extra
from thenar.envs.base import Info
from thenar.learning.trained import MAX_FEATURE
from thenar.learning.training import cloning
from thenar.learning.training.ppo_configs import PPOConfig
from thenar.learning.training.runs import Settings
from thenar.learning.training.wrapper import TrainingWrapper

LEAST_VARIANCE = 0.01
"""Added to each feature's, so that one which has not yet varied is not blown up when it does."""
_MOMENTS = ("mean", "var", "count")


class PPOTrainer:
    """Each simulation has a process of its own, until `close`."""

    def __init__(self, settings: Settings, config: PPOConfig, seed: int) -> None:
        library = import_extra("stable_baselines3", "train", "Training")
        vectors = import_extra("stable_baselines3.common.vec_env", "train", "Training")
        self._torch = torch = import_extra("torch", "train", "Training")
        torch.set_num_threads(1)  # the networks are small, and the cores are the simulations'
        makers = [partial(TrainingWrapper, settings.environment, config, settings.options)]
        self._envs = vectors.VecNormalize(
            vectors.SubprocVecEnv(
                makers * settings.simulations, "fork" if sys.platform == "linux" else "spawn"
            ),
            clip_obs=MAX_FEATURE,
            gamma=config.discount,
            epsilon=LEAST_VARIANCE,
        )
        self._config, self._rate = config, config.rate
        self._model = library.PPO(
            "MlpPolicy",
            self._envs,
            learning_rate=lambda _: self._rate,
            n_steps=max(config.rollout // settings.simulations, 2),
            batch_size=config.batch,
            n_epochs=config.epochs,
            gamma=config.discount,
            gae_lambda=0.9,
            target_kl=0.05,
            policy_kwargs={"net_arch": list(config.hidden), "log_std_init": np.log(config.noise)},
            seed=seed,
            device="cpu",
        )
        self._model.set_logger(library.common.logger.Logger(None, []))
        policy = self._model.policy
        self._actor = torch.nn.Sequential(policy.mlp_extractor.policy_net, policy.action_net)

    def clone(self, features: Array, outputs: Array) -> float:
        moments = self._envs.obs_rms
        # So large a count holds the scaling that the network was fitted with.
        moments.mean, moments.var, moments.count = features.mean(0), features.var(0), 1e9
        return cloning.fit(self._actor, self._envs.normalize_obs(features), outputs)

    def learn(self, pace: float, *, critic_only: bool) -> tuple[int, list[Info]]:
        """One round, at `pace` times the config's rate. Returns its frames and ended episodes."""
        frames: list[int] = []
        ended: list[Info] = []
        model = self._model

        def watch(names: dict[str, Any], _: object) -> bool:
            frames.extend(info["frames"] for info in names["infos"])
            ended.extend(i for i, done in zip(names["infos"], names["dones"], strict=True) if done)
            return True

        for parameter in (*self._actor.parameters(), model.policy.log_std):
            parameter.requires_grad_(not critic_only)
        self._rate = pace * self._config.rate
        model.learn(1, watch, log_interval=None, reset_num_timesteps=False)
        return sum(frames), ended

    def network(self) -> tuple[Array, Array, list[tuple[Array, Array]]]:
        """These fields of a `Trained`: mean, deviation and layers."""
        linear = [each for each in self._actor.modules() if hasattr(each, "weight")]
        layers = [(_array(each.weight).T, _array(each.bias)) for each in linear]
        moments = self._envs.obs_rms
        return moments.mean.copy(), np.sqrt(moments.var + LEAST_VARIANCE), layers

    def state(self) -> Arrays:
        policy, arrays = self._model.policy, {}
        for name, parameter in policy.named_parameters():
            arrays[f"network/{name}"] = _array(parameter)
            for key, value in policy.optimizer.state.get(parameter, {}).items():
                arrays[f"optimizer/{name}/{key}"] = _array(value)
        for name in ("obs_rms", "ret_rms"):
            moments = getattr(self._envs, name)
            arrays |= {f"{name}/{key}": np.asarray(getattr(moments, key)) for key in _MOMENTS}
        return arrays

    def restore(self, arrays: Arrays) -> None:
        """Raises `KeyError` or `ValueError` if they are not those of a `state` like this one's."""
        policy, tensor = self._model.policy, self._torch.tensor
        for name, parameter in policy.named_parameters():
            parameter.data.copy_(tensor(arrays[f"network/{name}"].reshape(parameter.shape)))
            for key, value in arrays.items():
                if key.startswith(f"optimizer/{name}/"):
                    policy.optimizer.state[parameter][key.split("/")[-1]] = tensor(value)
        for name in ("obs_rms", "ret_rms"):
            for key in _MOMENTS:
                setattr(getattr(self._envs, name), key, arrays[f"{name}/{key}"].copy()[()])

    def close(self) -> None:
        for process in self._envs.venv.processes:
            process.kill()  # after Ctrl-C they may no longer answer a request to end
            process.join()
        with suppress(OSError):
            for pipe in self._envs.venv.remotes:
                pipe.close()


def _array(tensor: Any) -> Array:
    return np.array(tensor.detach().numpy())
