"""Compiled loops over visibilities. Baselines run over p < q, and matrices are (plane, antenna, antenna)."""

from math import factorial

import numpy as np
from numba import njit

from antighost._types import Complex, Index, Real

_kernel = njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
_SINE = np.array([(-1) ** k / factorial(2 * k + 1) for k in range(7)], np.float32)
_COSINE = np.array([(-1) ** k / factorial(2 * k) for k in range(7)], np.float32)


@_kernel
def phasors(uvw: Real, directions: Real) -> Complex:
    """exp(-2πi b · s) in single precision, with shape (plane, antenna, component).

    The phase is reduced in double precision. Taylor series of the half angle then let the loop use vectors.
    """
    l, m, n = directions[:, 0].copy(), directions[:, 1].copy(), directions[:, 2].copy()
    result = np.empty((uvw.shape[0], uvw.shape[1], 2 * len(l)), np.float32)
    for i in range(uvw.shape[0]):
        for p in range(uvw.shape[1]):
            u, v, w, row = uvw[i, p, 0], uvw[i, p, 1], uvw[i, p, 2], result[i, p]
            for k in range(len(l)):
                turns = u * l[k] + v * m[k] + w * n[k]
                x = np.float32(np.pi * (np.rint(turns) - turns))
                y, sin, cos = x * x, np.float32(0), np.float32(0)
                for power in range(6, -1, -1):
                    sin, cos = sin * y + _SINE[power], cos * y + _COSINE[power]
                sin *= x
                row[2 * k], row[2 * k + 1] = cos * cos - sin * sin, (sin + sin) * cos
    return result.view(np.complex64)


@_kernel
def folded_terms(a: Complex, flux: Real) -> Real:
    """B such that A B = Re S + Im S, for S = Σ_k f_k a_k a_kᴴ and A the phasors seen as pairs of reals.

    S is Hermitian, so that one real matrix holds all of it, for half the work of a complex product.
    """
    terms = np.empty((a.shape[0], 2 * a.shape[2], a.shape[1]), np.float32)
    for i in range(a.shape[0]):
        for k in range(a.shape[2]):
            for q in range(a.shape[1]):
                z = a[i, q, k]
                terms[i, 2 * k, q], terms[i, 2 * k + 1, q] = (
                    flux[i, k] * (z.real - z.imag),
                    flux[i, k] * (z.real + z.imag),
                )
    return terms


@_kernel
def unfold(folded: Real) -> Complex:
    """S with shape (plane, baseline), from the matrices Re S + Im S."""
    n, half = folded.shape[1], np.float32(0.5)
    values = np.empty((len(folded), n * (n - 1)), np.float32)
    for i in range(len(folded)):
        b = 0
        for p in range(n):
            for q in range(p + 1, n):
                values[i, b] = half * (folded[i, p, q] + folded[i, q, p])
                values[i, b + 1] = half * (folded[i, p, q] - folded[i, q, p])
                b += 2
    return values.view(np.complex64)


@_kernel
def hermitian(values: Complex, n_antennas: int) -> Complex:
    """(plane, baseline) values as matrices with an empty diagonal."""
    matrices = np.empty((len(values), n_antennas, n_antennas), np.complex64)
    for i in range(len(values)):
        b = 0
        for p in range(n_antennas):
            matrices[i, p, p], row = 0, values[i, b : b + n_antennas - p - 1]
            upper, lower = matrices[i, p, p + 1 :], matrices[i, p + 1 :, p]
            for q in range(len(row)):
                upper[q], lower[q] = row[q], row[q].conjugate()
            b += len(row)
    return matrices


@_kernel
def project(a: Complex, product: Complex, uvw: Real) -> Real:
    """From a and R a: Σ Re(R Ē) and Σ (u, v, w) Im(R Ē) over baselines, as (4, plane, component)."""
    sums = np.zeros((4, a.shape[0], a.shape[2]), np.float32)
    for i in range(a.shape[0]):
        flux, by_u, by_v, by_w = sums[0, i], sums[1, i], sums[2, i], sums[3, i]
        for p in range(a.shape[1]):
            u, v, w = np.float32(uvw[i, p, 0]), np.float32(uvw[i, p, 1]), np.float32(uvw[i, p, 2])
            for k in range(a.shape[2]):
                z = a[i, p, k].conjugate() * product[i, p, k]
                flux[k] += np.float32(0.5) * z.real
                by_u[k] += u * z.imag
                by_v[k] += v * z.imag
                by_w[k] += w * z.imag
    return sums


@_kernel
def normal_terms(data: Complex, weights: Real, sky: Complex, solutions: Index) -> tuple[Complex, Real]:
    """X = Σ w V S̄ and Y = Σ w |S|² over the planes of each solution."""
    x = np.zeros((solutions[-1] + 1, data.shape[1]), np.complex128)
    y = np.zeros(x.shape)
    for i in range(len(data)):
        cross, power = x[solutions[i]], y[solutions[i]]
        for b in range(data.shape[1]):
            s, w = sky[i, b], weights[i, b]
            z = data[i, b] * s.conjugate()
            cross[b] += complex(w * z.real, w * z.imag)
            power[b] += w * (s.real * s.real + s.imag * s.imag)
    return x, y


@_kernel
def baseline_gains(gains: Complex) -> Complex:
    """g_p ḡ_q, from shape (plane, antenna)."""
    n = gains.shape[1]
    result = np.empty((len(gains), n * (n - 1) // 2), np.complex64)
    for i in range(len(gains)):
        b = 0
        for p in range(n - 1):
            row, others, own = result[i, b : b + n - p - 1], gains[i, p + 1 :], gains[i, p]
            for q in range(len(others)):
                row[q] = own * others[q].conjugate()
            b += len(others)
    return result


@_kernel
def alignment(cross: Complex, products: Complex) -> Real:
    """For gain products G and each solution's X: Σ Re(Ḡ X), and the negative share of Σ |Re(Ḡ X)|."""
    result = np.zeros((2, len(cross)))
    for i in range(len(cross)):
        total = against = 0.0
        for b in range(cross.shape[1]):
            along = cross[i, b].real * products[i, b].real + cross[i, b].imag * products[i, b].imag
            total, against = total + along, against + max(0.0, -along)
        result[0, i], result[1, i] = total, against / (total + 2 * against + 1e-300)
    return result


@_kernel
def residuals(data: Complex, weights: Real, sky: Complex, gains: Complex) -> tuple[Complex, Real, Real]:
    """w Ḡ (V - G S) and w |G|², which are the corrected residuals times their weights and those weights.

    The third result has shape (4, plane): χ², Σ w |G|², Σ w |G S|², and the number of visibilities.
    """
    weighted, corrected_weights = np.empty_like(data), np.empty_like(weights)
    sums = np.zeros((4, len(data)))
    for i in range(len(data)):
        chi2 = total = power = count = 0.0
        for b in range(data.shape[1]):
            g, s, w = gains[i, b], sky[i, b], weights[i, b]
            left = data[i, b] - g * s
            z, gain_weight = g.conjugate() * left, w * (g.real * g.real + g.imag * g.imag)
            weighted[i, b], corrected_weights[i, b] = complex(w * z.real, w * z.imag), gain_weight
            chi2 += w * (left.real * left.real + left.imag * left.imag)
            total += gain_weight
            power += gain_weight * (s.real * s.real + s.imag * s.imag)
            count += w > 0
        sums[0, i], sums[1, i], sums[2, i], sums[3, i] = chi2, total, power, count
    return weighted, corrected_weights, sums


@_kernel
def antenna_sums(sky: Complex, weighted: Complex, weights: Real, n_antennas: int) -> tuple[Complex, Real]:
    """Σ_q S̄_pq R_pq and Σ_q w |S_pq|², with shape (plane, antenna).

    The first is the gradient, for weighted residuals R, by an antenna's log-amplitude (real part) and phase
    (imaginary part), and the second the curvature against it.
    """
    gradient = np.zeros((len(sky), n_antennas), np.complex64)
    curvatures = np.zeros(gradient.shape, np.float32)
    for i in range(len(sky)):
        b = 0
        for p in range(n_antennas - 1):
            end = b + n_antennas - p - 1
            s, r, w = sky[i, b:end], weighted[i, b:end], weights[i, b:end]
            their_gradient, their_curvatures = gradient[i, p + 1 :], curvatures[i, p + 1 :]
            real = imag = curvature = np.float32(0)
            for q in range(end - b):
                z, power = s[q].conjugate() * r[q], w[q] * (s[q].real * s[q].real + s[q].imag * s[q].imag)
                real, imag, curvature = real + z.real, imag + z.imag, curvature + power
                their_gradient[q] += z.conjugate()
                their_curvatures[q] += power
            gradient[i, p] += complex(real, imag)
            curvatures[i, p] += curvature
            b = end
    return gradient, curvatures


@_kernel
def average(uvw: Real, weighted: Complex, weights: Real, longest: float, reach: Real) -> Real:
    """Merge each baseline's successive planes while its (u, v, w) stay within `reach` of the first.

    Returns rows of (u, v, w, real part, imaginary part, weight), of which the first five are times the
    weight.
    """
    merged = np.empty((weights.size, 6), np.float32)
    current, starts, count = np.full(weights.shape[1], -1), np.zeros((weights.shape[1], 3), np.float32), 0
    for i in range(len(weights)):
        for b in range(weights.shape[1]):
            u, v, w, weight = uvw[0, i, b], uvw[1, i, b], uvw[2, i, b], weights[i, b]
            if weight == 0 or u * u + v * v > longest * longest:
                continue
            moved = ((u - starts[b, 0]) ** 2 + (v - starts[b, 1]) ** 2) / reach[0] ** 2
            if current[b] < 0 or moved + ((w - starts[b, 2]) / reach[1]) ** 2 > 1:
                current[b], starts[b, 0], starts[b, 1], starts[b, 2] = count, u, v, w
                merged[count] = 0
                count += 1
            row = current[b]
            merged[row, 0] += weight * u
            merged[row, 1] += weight * v
            merged[row, 2] += weight * w
            merged[row, 3] += weighted[i, b].real
            merged[row, 4] += weighted[i, b].imag
            merged[row, 5] += weight
    return merged[:count].copy()


def sum_runs(values: np.ndarray, starts: Index) -> np.ndarray:
    """`np.add.reduceat` along the first axis, which numpy itself does slowly."""
    return np.stack([part.sum(axis=0) for part in np.split(values, starts[1:])])


@_kernel
def corrected(data: Complex, weights: Real, sky: Complex, gains: Complex) -> tuple[Complex, Real, Real]:
    """R = V / G - S, its weight w |G|², and their w |G|² |R|². `gains` has shape (plane, antenna)."""
    n, left = gains.shape[1], np.empty_like(data)
    scaled, squares = np.empty_like(weights), np.empty_like(weights)
    for i in range(len(data)):
        b, inverse, power = 0, np.float32(1) / gains[i], gains[i].real ** 2 + gains[i].imag ** 2
        for p in range(n - 1):
            end = b + n - p - 1
            v, s, w, theirs, their_power = (
                data[i, b:end],
                sky[i, b:end],
                weights[i, b:end],
                inverse[p + 1 :],
                power[p + 1 :],
            )
            r, own_weights, own_squares = left[i, b:end], scaled[i, b:end], squares[i, b:end]
            for q in range(end - b):
                z = v[q] * (inverse[p] * theirs[q].conjugate()) - s[q]
                weight = w[q] * power[p] * their_power[q]
                r[q], own_weights[q], own_squares[q] = z, weight, weight * (z.real * z.real + z.imag * z.imag)
            b = end
    return left, scaled, squares


@_kernel
def gather(a: Complex, product: Complex, runs: Index, by_antenna: Complex, by_plane: Real) -> None:
    """Add ā (R a) to (run, antenna, component) sums, and Σ Re(R Ē) to (plane, component) ones."""
    for i in range(a.shape[0]):
        flux = by_plane[i]
        for p in range(a.shape[1]):
            own, row, other = by_antenna[runs[i], p], a[i, p], product[i, p]
            for k in range(a.shape[2]):
                z = row[k].conjugate() * other[k]
                own[k] += z
                flux[k] += np.float32(0.5) * z.real


@_kernel
def by_antenna_pairs(products: Real, signs: Real, n_antennas: int) -> tuple[Real, Real]:
    """Normal equations, from each baseline's products of D templates with themselves and with C columns.

    A template has a parameter for each antenna, and its sign on a baseline's second one. `products` has shape
    (baseline, D, D + C). The results have shapes (antenna, antenna, D, D) and (antenna, D, C).
    """
    count = len(signs)
    square = np.zeros((n_antennas, n_antennas, count, count))
    mixed = np.zeros((n_antennas, count, products.shape[2] - count))
    b = 0
    for p in range(n_antennas):
        for q in range(p + 1, n_antennas):
            for d in range(count):
                row, sign = products[b, d], signs[d]
                for e in range(count):
                    square[p, p, d, e] += row[e]
                    square[p, q, d, e] += row[e] * signs[e]
                    square[q, p, d, e] += row[e] * sign
                    square[q, q, d, e] += row[e] * sign * signs[e]
                for c in range(mixed.shape[2]):
                    mixed[p, d, c] += row[count + c]
                    mixed[q, d, c] += row[count + c] * sign
            b += 1
    return square, mixed


@_kernel
def phased(weighted: Complex, a: Complex, runs: Index) -> Complex:
    """Σ R Ē over each run of planes, for one place's (plane, antenna) phasors: shape (run, baseline)."""
    n, sums = a.shape[1], np.zeros((runs[-1] + 1, weighted.shape[1]), np.complex64)
    for i in range(len(weighted)):
        b = 0
        for p in range(n - 1):
            end, own, others = b + n - p - 1, a[i, p].conjugate(), a[i, p + 1 :]
            row, total = weighted[i, b:end], sums[runs[i], b:end]
            for q in range(end - b):
                total[q] += row[q] * (own * others[q])
            b = end
    return sums


@_kernel
def transposed(values: np.ndarray, scale: np.float32) -> np.ndarray:
    """With the last two of three axes swapped, in strips that stay in the cache."""
    result = np.empty((values.shape[0], values.shape[2], values.shape[1]), values.dtype)
    for i in range(len(values)):
        for start in range(0, values.shape[1], 16):
            strip = values[i, start : start + 16]
            for column in range(values.shape[2]):
                row = result[i, column, start : start + 16]
                for j in range(len(row)):
                    row[j] = scale * strip[j, column]
    return result


@_kernel
def folded(values: Complex, n_antennas: int) -> Real:
    """(plane, baseline) values as the matrices Re R + Im R, which hold all of a Hermitian R."""
    matrices = np.empty((len(values), n_antennas, n_antennas), np.float32)
    for i in range(len(values)):
        b, matrix = 0, matrices[i]
        for p in range(n_antennas):
            matrix[p, p], row = 0, values[i, b : b + n_antennas - p - 1]
            upper, lower = matrix[p, p + 1 :], matrix[p + 1 :, p]
            for q in range(len(row)):
                upper[q], lower[q] = row[q].real + row[q].imag, row[q].real - row[q].imag
            b += len(row)
    return matrices


@_kernel
def folded_sums(a: Complex, product: Complex) -> Real:
    """Σ Re(R Ē) over planes and baselines for each component, from a and (Re R + Im R) a."""
    sums = np.zeros(a.shape[2])
    for i in range(a.shape[0]):
        own = np.zeros(a.shape[2], np.float32)
        for p in range(a.shape[1]):
            row, other = a[i, p], product[i, p]
            for k in range(len(row)):
                z = row[k].conjugate() * other[k]
                own[k] += z.real - z.imag
        sums += own / 2
    return sums
