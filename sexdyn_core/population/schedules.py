"""A life history under a rule, as arrays by draw, kind and age. The source is Matthias (dissertation), chapter 3."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from sexdyn_core.population.curves import survivorship
from sexdyn_core.population.life_history import LifeHistory, Spawning
from sexdyn_core.population.rule import Rule
from sexdyn_core.population.types import Floats, Value


class Sizes(NamedTuple):
    """What a size limit acts on: the mean length at age, and its spread as an s.d. and as a share."""

    length: Floats
    sd: Floats
    cv: Floats


@dataclass(frozen=True)
class Schedules:
    """Values for one fish at the start of each age. An array that is the same in all draws has only one.

    Attributes:
        recruits: Each kind's share of them.
        m: Natural mortality, per year.
        landed, killed: The share of F that is landed, and the share that kills, with the released fish that die.
        females, males: The share that is a mature female, and a mature male.
        female_output, male_output: That share times what one such spawner gives.
        sizes: None where the schedules came as a table, which no size limit can then change.
    """

    rule: Rule
    ages: Floats
    recruits: Floats
    m: Floats
    landed: Floats
    killed: Floats
    catch_weight: Floats
    females: Floats
    males: Floats
    female_output: Floats
    male_output: Floats
    spawning: Spawning = Spawning()  # noqa: RUF009
    plus_group: bool = False
    sizes: Sizes | None = None

    @classmethod
    def of(cls, life: LifeHistory, rule: Rule) -> Self:
        by_kind = []
        for kind in life.kinds:
            length = life.length(kind)
            weight, (females, males) = life.weight(length), life.spawners(kind, length)
            eggs, sperm = (
                life.output(kind, "female", length, weight),
                life.output(kind, "male", length, weight),
            )
            sd = kind.cv * length if kind.sd is None else kind.sd
            by_kind.append(
                (length, sd, kind.cv, life.m(kind), weight, females, males, females * eggs, males * sperm)
            )
        length, sd, cv, m, weight, females, males, eggs, sperm = map(_stacked, zip(*by_kind, strict=True))
        landed, killed = rule.vulnerability(length, sd, cv)
        return cls(
            rule=rule,
            ages=life.ages,
            recruits=_stacked(kind.share for kind in life.kinds),
            m=m,
            landed=landed,
            killed=killed,
            catch_weight=weight,
            females=females,
            males=males,
            female_output=eggs,
            male_output=sperm,
            spawning=life.spawning,
            plus_group=life.plus_group,
            sizes=Sizes(length, sd, cv),
        )

    @classmethod
    def side_by_side(cls, stocks: Sequence[Self]) -> Self:
        """Stocks of one draw each, under one rule, as the draws of one."""
        arrays = [field.name for field in fields(cls) if field.type is Floats and field.name != "ages"]
        joined: dict[str, Any] = {
            name: np.concatenate([getattr(stock, name) for stock in stocks]) for name in arrays
        }
        return replace(stocks[0], sizes=None, **joined)

    def under(self, rule: Rule) -> Self:
        """The same fish under another rule."""
        landed, killed = rule.vulnerability(*self.sizes) if self.sizes else (self.landed, self.killed)
        changed = replace(self, rule=rule, landed=landed, killed=killed)
        # What does not depend on the rule need not be worked out again.
        vars(changed).update(unfished=self.unfished, spawning_outputs=self.spawning_outputs)
        return changed

    def with_limit(self, size_limit: Value) -> Self:
        return self.under(replace(self.rule, size_limit=size_limit))

    # Survivorship is exp(−Σ M) exp(−F Σ killed). Only the second factor changes with F, so the parts are kept.

    @cached_property
    def unfished(self) -> Floats:
        """The fish alive at the start of each age, for one recruit of the stock, with no fishing."""
        return self.recruits * survivorship(self.m)

    @cached_property
    def exposure(self) -> Floats:
        """Σ killed over the ages before each."""
        return self.killed.cumsum(axis=-1) - self.killed

    @cached_property
    def spawning_outputs(self) -> Floats:
        """With no fishing and no plus group. The first axis has the total, the females and the males."""
        female, male = np.broadcast_arrays(self.female_output, self.male_output)
        alive = self.unfished * np.exp(-self.spawning.time * self.m)
        return alive * np.stack([female + self.spawning.male_weight * male, female, male])


def _stacked(by_kind: Iterable[Value]) -> Floats:
    return np.stack(np.broadcast_arrays(*(np.atleast_2d(value) for value in by_kind)), axis=1)
