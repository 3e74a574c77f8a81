"""Stable-Baselines3's PPO, with its state as plain arrays so that nothing is ever pickled."""

from typing import Any

import numpy as np

from thenar.core.archives import Arrays
from thenar.core.arrays import Action, Array
from thenar.core.errors import import_extra
from thenar.learning.trained import MAX_FEATURE
from thenar.learning.training import cloning
from thenar.learning.training.ppo_configs import PPOConfig
from thenar.learning.training.processes import TrainingProcesses
from thenar.learning.training.wrapper import StepResult, TrainingWrapper

VARIANCE_FLOOR = 0.01
"""Added to each feature's variance, so a feature that has been constant is not amplified later."""
_MOMENTS = ("mean", "var", "count")


class PPOTrainer:
    def __init__(
        self, batch: TrainingWrapper | TrainingProcesses, outputs: int, config: PPOConfig, seed: int
    ) -> None:
        library = import_extra("stable_baselines3", "train", "Training")
        from thenar.learning.training.asymmetric import AsymmetricPolicy
        from thenar.learning.training.vec_env import TrainingVecEnv

        self._torch = torch = import_extra("torch", "train", "Training")
        torch.set_num_threads(1)  # the networks are small, and the simulation needs the cores
        torch.distributions.Distribution.set_default_validate_args(False)  # 20% of update time
        self._batch = TrainingVecEnv(batch, outputs, seed)
        self._envs = library.common.vec_env.VecNormalize(
            self._batch, clip_obs=MAX_FEATURE, gamma=config.discount, epsilon=VARIANCE_FLOOR
        )
        steps = max(config.rollout // self._batch.num_envs, 2)
        # The last minibatch is as large as the others.
        size = steps * self._batch.num_envs
        parts = max(size // config.batch, 1)
        parts = next(n for n in range(parts, 0, -1) if size % n == 0)
        self._config, self._rate, self._actor_features = config, config.rate, batch.actor_features
        self._model = library.PPO(
            AsymmetricPolicy,
            self._envs,
            learning_rate=lambda _: self._rate,
            n_steps=steps,
            batch_size=size // parts,
            n_epochs=config.epochs,
            gamma=config.discount,
            gae_lambda=0.9,
            target_kl=0.05,
            policy_kwargs={
                "net_arch": list(config.hidden),
                "actor_features": batch.actor_features,
                "log_std_init": np.log(config.noise),
                "optimizer_kwargs": {"eps": 1e-5, "fused": True},
            },
            seed=seed,
            device="cpu",
        )
        self._model.set_logger(library.common.logger.Logger(None, []))
        policy = self._model.policy
        self._actor = torch.nn.Sequential(policy.mlp_extractor.policy_net, policy.action_net)

    def clone(self, features: Array, outputs: Array, most: int = cloning.UPDATES) -> float:
        """Fits the actor to examples, and freezes the feature scaling at their statistics.

        `features` may omit the critic's columns, which are then scaled by the batch's first
        features.
        """
        moments, actor = self._envs.obs_rms, slice(self._actor_features)
        moments.mean, moments.var = self._batch.features.mean(0), self._batch.features.var(0)
        supplied = slice(features.shape[1])
        moments.mean[supplied], moments.var[supplied] = features.mean(0), features.var(0)
        moments.count = 1e9  # a huge count stops the running statistics from moving
        scaled = (features[:, actor] - moments.mean[actor]) / np.sqrt(
            moments.var[actor] + VARIANCE_FLOOR
        )
        return cloning.fit(self._actor, scaled.clip(-MAX_FEATURE, MAX_FEATURE), outputs, most)

    def act(self, features: Action) -> Array:
        """The network's outputs, with no noise."""
        scaled = self._torch.as_tensor(
            self._envs.normalize_obs(features), dtype=self._torch.float32
        )
        return _array(self._actor(scaled)).astype(np.float64)

    def restart(self, seed: int) -> None:
        """Begin new episodes, after something else has stepped the batch."""
        self._batch.restart(seed)

    def learn(self, rate_factor: float, progress: float, *, critic_only: bool) -> list[StepResult]:
        """Runs one round at `rate_factor` times the config's rate. `progress` is from 0 to 1."""
        model = self._model
        for parameter in (*self._actor.parameters(), model.policy.log_std):
            parameter.requires_grad_(not critic_only)
        if (last := self._config.last_noise) is not None:
            ceiling = self._config.noise * (last / self._config.noise) ** progress
            model.policy.log_std.data.clamp_(max=np.log(ceiling))
        self._rate = rate_factor * self._config.rate
        model.learn(1, log_interval=None, reset_num_timesteps=False)
        decisions, self._batch.decisions = self._batch.decisions, []
        return decisions

    def network(self) -> tuple[Array, Array, list[tuple[Array, Array]]]:
        """Returns the actor's feature mean, feature deviation and layers, for a policy file."""
        linear = [each for each in self._actor.modules() if hasattr(each, "weight")]
        layers = [(_array(each.weight).T, _array(each.bias)) for each in linear]
        moments, actor = self._envs.obs_rms, slice(self._actor_features)
        return moments.mean[actor].copy(), np.sqrt(moments.var[actor] + VARIANCE_FLOOR), layers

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
        """Loads arrays from `state`. Raises `KeyError` or `ValueError` for another network's."""
        policy, tensor = self._model.policy, self._torch.tensor
        for name, parameter in policy.named_parameters():
            parameter.data.copy_(tensor(arrays[f"network/{name}"].reshape(parameter.shape)))
            for key, value in arrays.items():
                if key.startswith(f"optimizer/{name}/"):
                    policy.optimizer.state[parameter][key.split("/")[-1]] = tensor(value)
        for name in ("obs_rms", "ret_rms"):
            for key in _MOMENTS:
                setattr(getattr(self._envs, name), key, arrays[f"{name}/{key}"].copy()[()])


def _array(tensor: Any) -> Array:
    return np.array(tensor.detach().numpy())
