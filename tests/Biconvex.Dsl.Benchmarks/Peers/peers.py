"""Times scikit-learn and OpenBLAS for the benchmarks.

Standard input holds a line of JSON, with a function's name, its numbers and the shapes of its matrices, and then
those matrices as doubles, row by row. The answer is JSON on standard output.
"""

import json
import os
import sys
import timeit
import warnings

# OpenBLAS is to choose its best kernels for this processor, whatever the environment says.
for setting in [name for name in os.environ if name.startswith("OPENBLAS_")]:
    del os.environ[setting]

import numpy as np
import sklearn
from sklearn.cluster import KMeans
from sklearn.decomposition import dict_learning, non_negative_factorization
from threadpoolctl import threadpool_info, threadpool_limits


def race(run, objectives, slack):
    """The objective within `slack` of a long run's best, and the least time for just the iterations that reach it."""
    target = (1 + slack) * min(objectives)
    iterations = 1 + int(np.argmax(np.array(objectives) <= target))
    seconds = []
    for threads in {1, os.cpu_count()}:
        with threadpool_limits(threads):
            seconds += timeit.repeat(lambda: run(iterations), number=1, repeat=6)[1:]
    return {"target": target, "seconds": min(seconds), "peer": f"scikit-learn {sklearn.__version__}"}


def nmf(slack, long_run, data, w, h):
    def run(iterations, start=(w, h)):
        factors = [factor.copy() for factor in start]
        return non_negative_factorization(data, *factors, len(h), init="custom", tol=0, max_iter=iterations)[:2]

    objectives, (left, right), norm = [], (w, h), np.vdot(data, data)
    for _ in range(int(long_run)):
        left, right = run(1, (left, right))
        objectives.append(norm + np.vdot(right, left.T @ left @ right - 2 * left.T @ data))
    return race(run, objectives, slack)


def dictionary(slack, long_run, sparsity, data, words):
    def run(iterations):
        codes = np.zeros((len(data), len(words)))
        return dict_learning(data, len(words), alpha=sparsity, method="cd", tol=0, max_iter=iterations,
                             code_init=codes, dict_init=words.copy(), random_state=0)[2]

    return race(run, run(int(long_run)), slack)


def kmeans(slack, long_run, points, centres):
    def run(iterations):
        return KMeans(len(centres), init=centres, n_init=1, tol=0, max_iter=iterations).fit(points).inertia_

    return race(run, [run(iterations) for iterations in range(1, int(long_run))], slack)


def products(rows, columns, rank):
    """Seconds for A Hᵀ, Wᵀ A and W H, on one thread and on all, with every matrix stored column by column."""
    random = np.random.default_rng(0)
    a, w, h = (np.asfortranarray(random.random((int(m), int(n)))) for m, n in [(rows, columns), (rows, rank), (rank, columns)])
    seconds = []
    for left, right, like in [(a, h.T, w), (w.T, a, h), (w, h, a)]:
        out = np.empty_like(like)
        for threads in (1, os.cpu_count()):
            with threadpool_limits(threads):
                seconds.append(min(timeit.repeat(lambda: np.matmul(left, right, out=out), number=1, repeat=int(10 + 2e9 / (a.size * rank)))))
    blas = next(library for library in threadpool_info() if library["user_api"] == "blas")
    return {"seconds": seconds, "peer": f"{blas['internal_api']} {blas['version']}, {blas.get('architecture')} kernels"}


def main():
    warnings.simplefilter("ignore")
    call = json.loads(sys.stdin.buffer.readline())
    matrices = [np.frombuffer(sys.stdin.buffer.read(8 * m * n)).reshape(m, n).copy() for m, n in call["shapes"]]
    function = {each.__name__: each for each in (nmf, dictionary, kmeans, products)}[call["function"]]
    json.dump(function(*call["numbers"], *matrices), sys.stdout)


main()
