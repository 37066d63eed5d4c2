"""The paper's models, equation by equation: MCFLP-BC (1)-(13) and MIFLP-BC (15)-(26).

Names follow the paper, with indices from 0. docs/model.md gives the reasons for the readings marked below.
"""

from itertools import combinations, product
from typing import Any

import numpy as np

from metaloc import InputError
from metaloc_mcflp.exact.common import LevelFormulation, cost_of_root, largest_loads
from metaloc_mcflp.exact.scaling import ScaledModel
from metaloc_mcflp.model.arrays import Floats, Plan
from metaloc_mcflp.problem import MCFLP


class Paper(LevelFormulation):
    """The model as the paper states it, with a flow variable for each area, site, service and period."""

    name = "paper"

    @classmethod
    def check(cls, problem: MCFLP) -> None:
        instance = problem.instance
        beyond = {
            "opening costs that depend on the level": (instance.opening_cost != instance.opening_cost[:, :, :1]).any(),
            "running costs": instance.running_cost is not None and instance.running_cost.any(),
            "service weights": (instance.service_weight != 1).any(),
            "forced or ruled-out sites": instance.min_level is not None or instance.max_level is not None,
            "standards": instance.standards,
            "futures": instance.futures,
        }
        if used := [name for name, present in beyond.items() if present]:
            raise InputError(f"The paper's formulation cannot express {' or '.join(used)}. Use --formulation tight.")

    @classmethod
    def root_cost(cls, problem: MCFLP) -> tuple[float, float]:
        """Where few people are served its flows hardly slow the relaxation, so only building them is counted."""
        instance = problem.instance
        return cost_of_root((len(instance.reach.share) + instance.sites) * instance.periods * instance.services, 0)

    def __init__(self, problem: MCFLP, model: Any) -> None:
        from mip import BINARY, xsum

        self.problem = problem
        data = problem.instance
        I, J, S, T = range(data.areas), range(data.sites), range(data.services), range(data.periods)  # noqa: E741
        a, d, b, capacity = data.attractiveness.tolist(), data.demand.tolist(), data.budget, data.capacity
        f, e, g = data.opening_cost[:, :, 0], data.upgrade_cost, data.service_cost.tolist()
        tops = largest_loads(problem)
        scaled = self.scaled = ScaledModel(model, tops.max())
        upgrades = list(combinations(S, 2))

        # (11)-(13). Reading: period -1 is the existing network.
        x = self.x = {(j, k, t): model.add_var(f"x_{j}_{k}_{t}", var_type=BINARY) for j, k, t in product(J, S, T)}
        x |= {(j, k, -1): int(data.initial_levels[j] == k + 1) for j, k in product(J, S)}
        y = self.y = {
            (i, j, k, t): scaled.add_amount(f"y_{i}_{j}_{k}_{t}", min(a[i][j] * d[t][i][k], tops[t, k, j]))
            for i, j, k, t in product(I, J, S, T)
            if a[i][j]
        }
        z = self.z = {
            (j, h, k, t): model.add_var(f"z_{j}_{h}_{k}_{t}", var_type=BINARY)
            for j, (h, k), t in product(J, upgrades, T)
        }

        def offered(j: int, k: int, t: int) -> Any:
            return xsum(x[j, h, t] for h in S[k:])

        def sent_to(j: int, k: int, t: int) -> Any:
            return xsum(y[i, j, k, t] for i in I if a[i][j])

        def require(row: Any) -> None:
            scaled.add_limit([(factor, variable) for variable, factor in row.expr.items()], -row.const)

        self.objective_unit, self.doubt = scaled.maximise((1, flow) for flow in y.values())  # (1), (21)
        for j, t in product(J, T):
            model += offered(j, 0, t) <= 1  # (2)
        for (i, j, k, t), flow in y.items():
            require(flow - a[i][j] * d[t][i][k] * offered(j, k, t) <= 0)  # (3)
        for i, k, t in product(I, S, T):
            if any(a[i]):
                require(xsum(y[i, j, k, t] for j in J if a[i][j]) <= d[t][i][k])  # (4)
            for share in sorted(set(a[i]) - {0}) if data.overlap == "nearest" else ():  # not in the paper
                require(xsum(y[i, j, k, t] for j in J if 0 < a[i][j] <= share) <= share * d[t][i][k])
        for j, k, t in product(J, S, T):
            if capacity[t, j, k] < np.inf and data.attractiveness[:, j].any():
                require(sent_to(j, k, t) <= capacity[t, j, k])  # (5)
        for (j, h, k, t), upgrade in z.items():
            model += upgrade >= x[j, h, t - 1] + x[j, k, t] - 1  # (7)
            model += upgrade <= x[j, h, t - 1]  # (8)
            model += upgrade <= x[j, k, t]  # (9)

        self.opened: dict[tuple[int, int], Any] = {}
        self.closed: dict[tuple[int, int], Any] = {}
        building = {}
        for j, t in product(J, T):
            growth = offered(j, 0, t) - offered(j, 0, t - 1)
            if data.closing_cost is None:
                building[j, t] = f[t, j] * growth
                for k in S:
                    model += offered(j, k, t) >= x[j, k, t - 1]  # (10)
            else:
                # (15), (16). Reading: an opening or closing is charged once, not once for each service.
                opened = self.opened[j, t] = model.add_var(f"uo_{j}_{t}", var_type=BINARY)
                closed = self.closed[j, t] = model.add_var(f"uc_{j}_{t}", var_type=BINARY)
                model += opened >= growth  # (17), (23), and (19), (25) in the first period
                model += closed >= -1 * growth  # (18), (24), and (20), (26) in the first period
                building[j, t] = f[t, j] * opened + data.closing_cost[t, j] * closed
                for h, k in upgrades:  # the infinite cost of a step down between two open levels
                    model += x[j, h, t] + x[j, k, t - 1] <= 1
        for t in T:  # (6), (22). Reading: the first period has a budget too.
            expansion = xsum(e[t, j, h, k] * z[j, h, k, t] for j, (h, k) in product(J, upgrades))
            service = xsum(g[t][j][k] * sent_to(j, k, t) for j, k in product(J, S))
            require(xsum(building[j, t] for j in J) + expansion + service <= b[t])

    def solution(self, values: Floats) -> Plan:
        plan = np.zeros_like(self.problem.instance.status_quo())
        for (j, k, t), variable in self.x.items():
            if t >= 0 and values[variable.idx] > 0.5:
                plan[j, t] = k + 1
        return plan

    def start(self, solution: Plan) -> list[tuple[Any, float]]:
        before, people = self.problem.instance.before(solution), self.problem.allocation(solution)
        chosen = []
        for j, t in np.ndindex(solution.shape):
            earlier, level = int(before[j, t]), int(solution[j, t])
            chosen += [self.x.get((j, level - 1, t)), self.z.get((j, earlier - 1, level - 1, t))]
            if (level > 0) != (earlier > 0):
                chosen.append((self.opened if level else self.closed).get((j, t)))
        flows = [(self.y[i, j, k, t], float(amount)) for t, k, i, j, amount in zip(*people, strict=True)]
        flows = [(flow, self.scaled.value(flow, amount)) for flow, amount in flows]
        return [(variable, 1.0) for variable in chosen if variable is not None] + flows
