"""A life history under a rule, as arrays by draw, kind and age. The source is Matthias (dissertation), chapter 3."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from sexdyn_core.population.curves import survivorship
from sexdyn_core.population.life_history import LifeHistory, Spawning
from sexdyn_core.population.rule import Rule
from sexdyn_core.population.types import Floats, Rows, Value


class Sizes(NamedTuple):
    """What a size limit acts on: the mean length at age, and its spread as an s.d. and as a share."""

    length: Floats
    sd: Floats
    cv: Floats
    # Of growth groups: their length a year on.
    grown: Floats | None = None
    # Of an assessed stock: what its gear lands and kills today. A size limit comes on top of that.
    landed: Floats | None = None
    killed: Floats | None = None

    def selected(self, rule: Rule) -> tuple[Floats, Floats]:
        """The shares of F that are landed, and that kill."""
        if self.landed is not None and self.killed is not None:
            kept, dead = rule.vulnerability(self.length, self.sd, self.cv)
            return self.landed * kept, self.killed - self.landed * (1 - dead)
        if self.grown is None:
            return rule.vulnerability(self.length, self.sd, self.cv)
        _, landed, killed = rule.between(self.length - self.sd, self.grown + self.sd)
        return landed, killed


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
        today: The fish there now, over their unfished number. None: they are in step with the rule.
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
    today: Floats | None = None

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
        sizes = Sizes(length, sd, cv)
        if life.are_growth_groups:
            grown = _stacked(life.length(kind, life.ages + 1) for kind in life.kinds)
            sizes, weight = sizes._replace(grown=grown), life.weight((length + grown) / 2)
        landed, killed = sizes.selected(rule)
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
            sizes=sizes,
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
        landed, killed = self.sizes.selected(rule) if self.sizes else (self.landed, self.killed)
        changed = replace(self, rule=rule, landed=landed, killed=killed)
        # What does not depend on the rule need not be worked out again.
        vars(changed).update(unfished=self.unfished, spawning_outputs=self.spawning_outputs)
        return changed

    @property
    def draws(self) -> int:
        return max(len(self.m), len(self.landed), len(self.females))

    def some_draws(self, which: Rows) -> Self:
        def some(values: Any) -> Any:
            return values[which] if np.ndim(values) and len(values) == self.draws > 1 else values

        arrays = [field.name for field in fields(self) if field.type is Floats and field.name != "ages"]
        by_draw = {name: some(getattr(self.rule, name)) for name in ("f", "capture_length", "capture_width")}
        sizes = self.sizes and Sizes(*map(some, self.sizes))
        kept: dict[str, Any] = {name: some(getattr(self, name)) for name in (*arrays, "today")}
        return replace(self, rule=replace(self.rule, **by_draw), sizes=sizes, **kept)

    def as_both_sexes(self) -> Self:
        """A stock of females alone as one in which half of each kind are males, and live alike."""

        def twice(values: Any, second: float = 1) -> Any:
            return None if values is None else np.concatenate([values, second * values], axis=1)

        alike = {name: twice(getattr(self, name)) for name in ("m", "landed", "killed", "catch_weight")}
        females, eggs = twice(self.females, 0), twice(self.female_output, 0)
        return replace(
            self,
            recruits=twice(self.recruits) / 2,
            females=females,
            female_output=eggs,
            males=twice(self.females) - females,
            male_output=twice(self.female_output) - eggs,
            sizes=self.sizes and Sizes(*map(twice, self.sizes)),
            **alike,
        )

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
