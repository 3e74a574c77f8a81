"""An asymmetric actor-critic, whose critic has extra inputs. It needs the train extra."""

from typing import Any

import torch
from stable_baselines3.common.policies import ActorCriticPolicy


class _LeadingLinear(torch.nn.Linear):  # type: ignore[misc]
    """A linear layer that reads only the first `in_features` columns of its input."""

    def forward(self, features: Any) -> Any:
        return super().forward(features[..., : self.in_features])


class AsymmetricPolicy(ActorCriticPolicy):  # type: ignore[misc]
    def __init__(self, *arguments: Any, actor_features: int, **options: Any) -> None:
        self._actor_features = actor_features
        super().__init__(*arguments, **options)

    def _build_mlp_extractor(self) -> None:
        super()._build_mlp_extractor()
        layers = self.mlp_extractor.policy_net
        if self._actor_features < self.features_dim:
            layers[0] = _LeadingLinear(self._actor_features, layers[0].out_features)
