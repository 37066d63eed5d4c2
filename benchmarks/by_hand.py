"""Annealing, iterated descent and tabu search, written by hand in numba, for tours and for quadratic assignment.

They are the baselines of neighbourhoods.py: the same moves and rules, with nothing generic in the way.
"""

import numba
import numpy as np

jit = numba.njit(error_model="numpy")
inline = numba.njit(error_model="numpy", inline="always")


@inline
def uniform(state):
    bits = state[0] = state[0] + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits >> np.uint64(11)) * 2.0**-53


@inline
def is_taken(change, temperature, state):
    return change <= 0 or (change < 14 * temperature and uniform(state) < np.exp(-change / temperature))


@inline
def copy(target, source):
    for index in range(len(source)):
        target[index] = source[index]


@inline
def length(x, y, a, b):
    return np.floor(np.sqrt((x[a] - x[b]) ** 2 + (y[a] - y[b]) ** 2) + 0.5)


@inline
def step(tour, place, city, way):
    at = place[city] + way
    return tour[at if at < len(tour) else 0]


@inline
def two_opt_delta(x, y, a, b, c, d):
    return length(x, y, a, c) + length(x, y, b, d) - length(x, y, a, b) - length(x, y, c, d)


@inline
def two_opt(tour, place, a, b, c):
    size = len(tour)
    left, right = (place[b], place[c]) if step(tour, place, a, 1) == b else (place[c], place[b])
    count = right - left + 1 if right >= left else right - left + 1 + size
    if 2 * count > size:
        left, right, count = right + 1, left - 1, size - count
    for _ in range(count // 2):
        left, right = left if left < size else 0, right if right >= 0 else size - 1
        one, other = tour[left], tour[right]
        tour[left], tour[right], place[one], place[other] = other, one, right, left
        left, right = left + 1, right - 1


@inline
def wake(queue, is_awake, tail, item):
    if not is_awake[item]:
        is_awake[item], queue[tail & (len(queue) - 1)] = True, item
        tail += 1
    return tail


@inline
def edge(a, b, size):
    return min(a, b) * size + max(a, b)


@jit
def anneal_tour(x, y, near, tour, tries, hot, cold, state):
    size, place, best = len(tour), np.argsort(tour), tour.copy()
    cost, least, is_at_best, temperature = 0.0, 0.0, False, hot
    for turn in range(tries):
        if turn & 0xFFFF == 0:
            temperature = hot * (cold / hot) ** (turn / tries)
        a, way = int(uniform(state) * size), 2 * int(uniform(state) * 2) - 1
        c = near[a, int(uniform(state) * near.shape[1])]
        b, d = step(tour, place, a, way), step(tour, place, c, way)
        change = two_opt_delta(x, y, a, b, c, d)
        if is_taken(change, temperature, state):
            if is_at_best and change >= 0:
                copy(best, tour)
            two_opt(tour, place, a, b, c)
            cost += change
            is_at_best, least = cost < least, min(least, cost)
    return tour if is_at_best else best


@jit
def iterate_tour(x, y, near, tour, rounds, longest, state):
    size, place = len(tour), np.argsort(tour)
    kept_tour, kept_place = tour.copy(), place.copy()
    queue, is_awake, head, tail = np.zeros(2 ** int(np.log2(size) + 1), np.int64), np.zeros(size, np.bool_), 0, 0
    for city in range(size):
        tail = wake(queue, is_awake, tail, city)
    change = -np.inf
    for _ in range(rounds):
        while head < tail:
            a = queue[head & (len(queue) - 1)]
            head, is_awake[a], is_made = head + 1, False, False
            for way in (1, -1):
                b = step(tour, place, a, way)
                for c in near[a]:
                    d = step(tour, place, c, way)
                    delta = two_opt_delta(x, y, a, b, c, d)
                    if delta < 0:
                        for city in (a, b, c, d):
                            tail = wake(queue, is_awake, tail, city)
                        two_opt(tour, place, a, b, c)
                        change, is_made = change + delta, True
                        break
                if is_made:
                    break
        if change <= 0:
            copy(kept_tour, tour)
            copy(kept_place, place)
        else:
            copy(tour, kept_tour)
            copy(place, kept_place)
        last = int(uniform(state) * size)
        middle = last - 1 - int(uniform(state) * longest)
        a, c, e = tour[middle - 1 - int(uniform(state) * longest)], tour[middle], tour[last]
        b, d, f = step(tour, place, a, 1), step(tour, place, c, 1), step(tour, place, e, 1)
        change = length(x, y, a, d) + length(x, y, e, b) + length(x, y, c, f)
        change -= length(x, y, a, b) + length(x, y, c, d) + length(x, y, e, f)
        for city in (a, b, c, d, e, f):
            tail = wake(queue, is_awake, tail, city)
        two_opt(tour, place, a, b, e)
        two_opt(tour, place, a, e, d)
        two_opt(tour, place, e, c, b)
    return kept_tour


@jit
def tabu_tour(x, y, near, tour, steps, tenure, state):
    size, place, best = len(tour), np.argsort(tour), tour.copy()
    until, cost, least = np.zeros(size * size, np.int32), 0.0, 0.0
    for turn in range(1, steps + 1):
        chosen, lowest = (0, 0, 0, 0), np.inf
        for a in range(size):
            for way in (1, -1):
                b = step(tour, place, a, way)
                for c in near[a]:
                    d = step(tour, place, c, way)
                    change = two_opt_delta(x, y, a, b, c, d)
                    if change < lowest and c != b and d != a:
                        is_tabu = until[edge(a, c, size)] >= turn and until[edge(b, d, size)] >= turn
                        if cost + change < least or not is_tabu:
                            chosen, lowest = (a, b, c, d), change
        a, b, c, d = chosen
        until[edge(a, b, size)] = until[edge(c, d, size)] = turn + 1 + int(uniform(state) * tenure)
        two_opt(tour, place, a, b, c)
        cost += lowest
        if cost < least:
            least = cost
            copy(best, tour)
    return best


@inline
def exchange_delta(flow, distance, location, r, s):
    a, b = location[r], location[s]
    change = (flow[r, r] - flow[s, s]) * (distance[b, b] - distance[a, a])
    change += (flow[r, s] - flow[s, r]) * (distance[b, a] - distance[a, b])
    for other in range(len(location)):
        if other != r and other != s:
            c = location[other]
            change += (flow[r, other] - flow[s, other]) * (distance[b, c] - distance[a, c])
            change += (flow[other, r] - flow[other, s]) * (distance[c, b] - distance[c, a])
    return change


@jit
def anneal_qap(flow, distance, location, tries, hot, cold, state):
    size, best, cost, least, temperature = len(location), location.copy(), 0.0, 0.0, hot
    for turn in range(tries):
        if turn & 0xFFFF == 0:
            temperature = hot * (cold / hot) ** (turn / tries)
        r, s = int(uniform(state) * size), int(uniform(state) * size)
        if r != s:
            change = exchange_delta(flow, distance, location, r, s)
            if is_taken(change, temperature, state):
                location[r], location[s], cost = location[s], location[r], cost + change
                if cost < least:
                    least = cost
                    copy(best, location)
    return best


@jit
def iterate_qap(flow, distance, location, rounds, strength, state):
    size, kept, change, r = len(location), location.copy(), -np.inf, 0
    order = np.argsort(np.array([uniform(state) for _ in range(size)]))
    for _ in range(rounds):
        left = size
        while left > 0:
            left, r = left - 1, r + 1 if r + 1 < size else 0
            first = order[r]
            for second in range(first + 1, size):
                delta = exchange_delta(flow, distance, location, first, second)
                if delta < 0:
                    location[first], location[second] = location[second], location[first]
                    change, left = change + delta, size
                    break
        if change <= 0:
            copy(kept, location)
        else:
            copy(location, kept)
        change = 0.0
        for _ in range(1 + int(uniform(state) * strength)):
            first, second = int(uniform(state) * size), int(uniform(state) * size)
            if first != second:
                change += exchange_delta(flow, distance, location, first, second)
                location[first], location[second] = location[second], location[first]
    return kept


@jit
def tabu_qap(flow, distance, location, steps, tenure, state):
    size, best = len(location), location.copy()
    until, cost, least = np.zeros((size, size), np.int64), 0.0, 0.0
    for turn in range(1, steps + 1):
        first, second, lowest = 0, 0, np.inf
        for r in range(size):
            for s in range(r + 1, size):
                change = exchange_delta(flow, distance, location, r, s)
                if change < lowest and (
                    cost + change < least or min(until[r, location[s]], until[s, location[r]]) < turn
                ):
                    first, second, lowest = r, s, change
        until[first, location[first]] = until[second, location[second]] = turn + 1 + int(uniform(state) * tenure)
        location[first], location[second], cost = location[second], location[first], cost + lowest
        if cost < least:
            least = cost
            copy(best, location)
    return best
