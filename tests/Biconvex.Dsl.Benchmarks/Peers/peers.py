"""Times scikit-learn, SciPy, NumPy, OpenBLAS and als.cpp for the benchmarks.

Standard input holds a line of JSON, with a function's name, its numbers and the shapes of its matrices, and then
those matrices as doubles, row by row. The answer is JSON on standard output.
"""

import ctypes
import json
import os
import subprocess
import sys
import tempfile
import timeit
import warnings

# OpenBLAS is to choose its best kernels for this processor, whatever the environment says.
for setting in [name for name in os.environ if name.startswith("OPENBLAS_")]:
    del os.environ[setting]

import numpy as np
import scipy.fft
import scipy.optimize
import scipy.sparse
import scipy.special
import sklearn
from sklearn.cluster import KMeans
from sklearn.decomposition import dict_learning, non_negative_factorization
from threadpoolctl import threadpool_info, threadpool_limits


def race(run, objectives, slack, peer=f"scikit-learn {sklearn.__version__}"):
    """The objective within `slack` of a long run's best, and the least time for just the iterations that reach it."""
    target = (1 + slack) * min(objectives)
    iterations = 1 + int(np.argmax(np.array(objectives) <= target))
    seconds = []
    for threads in {1, os.cpu_count()}:
        with threadpool_limits(threads):
            seconds += timeit.repeat(lambda: run(iterations), number=1, repeat=6)[1:]
    return {"target": target, "seconds": min(seconds), "peer": peer}


def nmf(slack, long_run, data, w, h):
    def run(iterations, start=(w, h)):
        factors = [factor.copy() for factor in start]
        return non_negative_factorization(data, *factors, len(h), init="custom", tol=0, max_iter=iterations)[:2]

    objectives, (left, right), norm = [], (w, h), data.power(2).sum() if scipy.sparse.issparse(data) else np.vdot(data, data)
    for _ in range(int(long_run)):
        left, right = run(1, (left, right))
        objectives.append(norm + np.vdot(right, left.T @ left @ right - 2 * (data.T @ left).T))
    return race(run, objectives, slack)


def sparse_nmf(slack, long_run, entries, w, h):
    data = scipy.sparse.csr_matrix((entries[:, 2], entries[:, :2].T.astype(int)), shape=(len(w), h.shape[1]))
    return nmf(slack, long_run, data, w, h)


def als(slack, long_run, ridge, is_implicit, entries, u, v):
    """als.cpp, compiled for this processor and this rank."""
    with tempfile.TemporaryDirectory() as folder:
        source, built = os.path.join(os.path.dirname(__file__), "als.cpp"), os.path.join(folder, "als.so")
        subprocess.run(["g++", "-O3", "-march=native", "-mprefer-vector-width=512", "-fassociative-math", "-fno-signed-zeros",
                        "-fno-trapping-math", "-fopenmp", "-shared", "-fPIC", f"-DRANK={u.shape[1]}", source, "-o", built],
                       check=True)
        library = ctypes.CDLL(built)

    def run(iterations, start=(u, v)):
        factors = [factor.copy() for factor in start]
        arrays = [part for array in [entries, *factors] for part in (ctypes.c_void_p(array.ctypes.data), len(array))]
        library.als(int(is_implicit), iterations, ctypes.c_double(ridge), *arrays)
        return factors

    def objective(left, right):
        users, items = entries[:, :2].T.astype(int)
        z, numbers = np.einsum("ek,ek->e", left[users], right[items]), entries[:, 2]
        loss = (np.vdot(left.T @ left, right.T @ right) + numbers @ (z - 1) ** 2 - z @ z if is_implicit
                else np.sum((z - numbers) ** 2))
        return loss + ridge * (np.vdot(left, left) + np.vdot(right, right))

    objectives, factors = [], (u, v)
    for _ in range(int(long_run)):
        factors = run(1, factors)
        objectives.append(objective(*factors))
    return race(run, objectives, slack, "conjugate-gradient ALS in C++" if is_implicit else "ALS in C++")


def dictionary(slack, long_run, sparsity, data, words):
    def run(iterations):
        codes = np.zeros((len(data), len(words)))
        return dict_learning(data, len(words), alpha=sparsity, method="cd", tol=0, max_iter=iterations,
                             code_init=codes, dict_init=words.copy(), random_state=0)[2]

    return race(run, run(int(long_run)), slack)


def kmeans(slack, long_run, points, centres):
    def run(iterations):
        return KMeans(len(centres), init=centres, n_init=1, tol=0, max_iter=iterations).fit(points).inertia_

    objectives, start = [], centres
    for _ in range(int(long_run)):
        step = KMeans(len(start), init=start, n_init=1, tol=0, max_iter=1).fit(points)
        objectives.append(step.inertia_)
        start = step.cluster_centers_
    return race(run, objectives, slack)


def kl_nmf(slack, long_run, data, w, h):
    def run(iterations, start=(w, h)):
        factors = [factor.copy() for factor in start]
        return non_negative_factorization(data, *factors, len(h), init="custom", solver="mu",
                                          beta_loss="kullback-leibler", tol=0, max_iter=iterations)[:2]

    objectives, factors = [], (w, h)
    for _ in range(int(long_run)):
        factors = run(1, factors)
        objectives.append(scipy.special.kl_div(data, factors[0] @ factors[1]).sum())
    return race(run, objectives, slack)


def quasi_newton(slack, long_run, value_and_gradients, left, right, bounds=None):
    """SciPy's L-BFGS-B in two arrays at once."""
    latest, objectives = [0], []

    def evaluate(x):
        latest[0], *gradients = value_and_gradients(x[:left.size].reshape(left.shape), x[left.size:].reshape(right.shape))
        return latest[0], np.concatenate([gradient.ravel() for gradient in gradients])

    def run(iterations, callback=None):
        scipy.optimize.minimize(evaluate, np.concatenate([left.ravel(), right.ravel()]), jac=True, method="L-BFGS-B",
                                bounds=bounds, callback=callback, options={"maxiter": iterations, "ftol": 0, "gtol": 0})

    run(int(long_run), lambda _: objectives.append(latest[0]))
    return race(run, objectives, slack, f"SciPy {scipy.__version__}, L-BFGS-B")


def with_ridge(loss):
    """A loss of a product, which gives its value and its derivatives, as one of the two factors."""
    def value_and_gradients(u, v):
        value, derivatives = loss(u @ v)
        return value + np.vdot(u, u) + np.vdot(v, v), derivatives @ v.T + 2 * u, u.T @ derivatives + 2 * v

    return value_and_gradients


def logistic(slack, long_run, ayes, u, v):
    def loss(z):
        growth = np.exp(z.clip(max=700))
        return np.log1p(growth).sum() - np.vdot(ayes, z), growth / (1 + growth) - ayes

    return quasi_newton(slack, long_run, with_ridge(loss), u, v)


def huber(slack, long_run, delta, data, u, v):
    def loss(z):
        z -= data
        clipped = z.clip(-delta, delta)
        return np.vdot(clipped, z) - np.vdot(clipped, clipped) / 2, clipped

    return quasi_newton(slack, long_run, with_ridge(loss), u, v)


def deconvolve(slack, long_run, heard, source, echo):
    length = scipy.fft.next_fast_len(heard.size, real=True)
    padded = np.pad(heard[0], (0, length - heard.size))

    def value_and_gradients(x, h):
        xs, hs = scipy.fft.rfft(x, length), scipy.fft.rfft(h, length)
        residual = scipy.fft.irfft(xs * hs, length) - padded
        twice = 2 * scipy.fft.rfft(residual)
        return (residual @ residual + x.sum() + h @ h,
                scipy.fft.irfft(twice * hs.conj(), length)[:x.size] + 1,
                scipy.fft.irfft(twice * xs.conj(), length)[:h.size] + 2 * h)

    count = source.size + echo.size
    positive = scipy.optimize.Bounds(np.zeros(count), np.full(count, np.inf))
    return quasi_newton(slack, long_run, value_and_gradients, source[0], echo[0], positive)


def three_way(slack, long_run, unfolded, *start):
    """Alternating least squares, in which one product with the array serves both of the last two factors."""
    def pairs(b, c):
        return (b[:, None] * c).reshape(-1, b.shape[1])

    def solve(cross, first, second):
        return np.linalg.solve((first.T @ first) * (second.T @ second), cross.T).T

    def run(iterations, factors=start):
        a, b, c = factors
        for _ in range(iterations):
            a = solve(unfolded @ pairs(b, c), b, c)
            partial = (a.T @ unfolded).reshape(-1, len(b), len(c))
            b = solve(np.einsum("rjk,kr->jr", partial, c), a, c)
            c = solve(np.einsum("rjk,jr->kr", partial, b), a, b)
        return a, b, c

    objectives, factors = [], start
    for _ in range(int(long_run)):
        factors = run(1, factors)
        objectives.append(np.sum((unfolded - factors[0] @ pairs(*factors[1:]).T) ** 2))
    return race(run, objectives, slack, f"NumPy {np.__version__}, alternating least squares")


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
    functions = (nmf, sparse_nmf, als, dictionary, kmeans, kl_nmf, logistic, huber, deconvolve, three_way, products)
    function = {each.__name__: each for each in functions}[call["function"]]
    json.dump(function(*call["numbers"], *matrices), sys.stdout)


main()
