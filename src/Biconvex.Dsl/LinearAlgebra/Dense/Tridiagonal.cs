using System.Runtime.CompilerServices;

namespace Biconvex.Dsl.LinearAlgebra;

/// <summary>
/// A symmetric matrix as Q T Qᵀ with a tridiagonal T, and its eigenvalues by the implicit QR method with Wilkinson's
/// shift. <see cref="SymmetricEigen"/> uses it for large orders, on a matrix whose largest entry is near 1.
/// </summary>
internal sealed class Tridiagonal(int order)
{
    /// <summary>Two or three QR steps find an eigenvalue; this is LAPACK's limit.</summary>
    private const int MaxStepsPerValue = 30;

    /// <summary>With a shift that is exact to rounding, one step nearly always suffices.</summary>
    private const int InverseIterations = 3;

    /// <summary>The operations that finding a rotation takes, most of them for its root and its divisions.</summary>
    private const int RotationCost = 30;

    private readonly double[] _diagonal = new double[order];
    private readonly double[] _subdiagonal = new double[order];
    private readonly double[] _work = new double[order];
    private double[] _matrix = [];

    /// <summary>What rounding has already changed T by, so that less may be dropped or added.</summary>
    private double _noise;

    /// <summary>Finds T by Householder reflections I − vvᵀ, and leaves each v below the matrix's diagonal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reduce(double[] matrix)
    {
        _matrix = matrix;
        var norm = 1.0;
        for (var k = 0; k < order; k++)
        {
            Deadline.Poll((long)(order - k) * (order - k) / 2);
            _diagonal[k] = matrix[k * order + k];
            _subdiagonal[k] = k + 1 < order ? MakeReflector(Reflector(k)) : 0;
            ReflectTrailingMatrix(k);
            norm = Math.Max(norm, Math.Abs(_diagonal[k]) + Math.Abs(_subdiagonal[k]));
        }
        _noise = Tolerance.Epsilon * norm;
    }

    /// <summary>Finds the eigenvalues, in no particular order, and their vectors unless that span is empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Diagonalize(Span<double> values, Span<double> vectors)
    {
        if (!vectors.IsEmpty)
            FormQ(vectors);
        var off = _work;
        _diagonal.CopyTo(values);
        _subdiagonal.CopyTo(off, 0);
        var stepsLeft = MaxStepsPerValue * order;
        for (var last = order - 1; last > 0;)
        {
            var first = last;
            while (first > 0 && Math.Abs(off[first - 1]) > _noise)
                first--;
            if (first == last)
            {
                last--;
                continue;
            }
            if (--stepsLeft < 0)
            {
                values.Fill(double.NaN);
                return;
            }
            Deadline.Poll((long)(last - first) * (RotationCost + (vectors.IsEmpty ? 0 : order / 2)));
            QrStep(values, off, vectors, first, last);
        }
    }

    /// <summary>Inverse iteration with σI − T, which is definite for a σ just above the largest eigenvalue.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FindLeadingVector(double largest, Span<double> vector)
    {
        var pivots = _work;
        for (var margin = _noise; !TryFactorShifted(largest + margin, pivots) && double.IsFinite(largest);)
            margin *= 2;

        // The sines follow no pattern that an eigenvector could be orthogonal to.
        for (var i = 0; i < order; i++)
            vector[i] = Math.Sin((i + 1.0) * (i + 1.0));
        for (var iteration = 0; iteration < InverseIterations; iteration++)
        {
            for (var i = 1; i < order; i++)
                vector[i] += _subdiagonal[i - 1] / pivots[i - 1] * vector[i - 1];
            vector[^1] /= pivots[^1];
            for (var i = order - 2; i >= 0; i--)
                vector[i] = (vector[i] + _subdiagonal[i] * vector[i + 1]) / pivots[i];
            var length = Math.Sqrt(Columns.Dot(vector, vector));
            foreach (ref var entry in vector)
                entry /= length;
        }
        MultiplyByQ(vector, reflections: order - 1);
    }

    /// <summary>Turns x into the v for which (I − vvᵀ)x is a multiple of the first axis, and returns that.</summary>
    private static double MakeReflector(Span<double> x)
    {
        var head = x[0];
        var tailSquares = Columns.Dot(x[1..], x[1..]);
        if (tailSquares <= Tolerance.Epsilon * Tolerance.Epsilon * Tolerance.Epsilon)
        {
            x.Clear();
            return head;
        }
        var image = -Math.CopySign(Math.Sqrt(head * head + tailSquares), head);
        x[0] -= image;
        var scale = 1 / Math.Sqrt(-image * x[0]);
        foreach (ref var entry in x)
            entry *= scale;
        return image;
    }

    private Span<double> Reflector(int k) => _matrix.AsSpan(k * order + k + 1, order - k - 1);

    /// <summary>A ← A − vwᵀ − wvᵀ with w = Av − ½(vᵀAv)v, on the lower triangle after column k.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReflectTrailingMatrix(int k)
    {
        var v = Reflector(k);
        if (v.IsEmpty || v[0] == 0)
            return;
        var w = _work.AsSpan(0, v.Length);
        w.Clear();
        for (var j = 0; j < v.Length; j++)
        {
            var column = _matrix.AsSpan((k + 1 + j) * (order + 1), v.Length - j);
            w[j] += Columns.Dot(column, v[j..]);
            Columns.AddScaled(w[(j + 1)..], v[j], column[1..]);
        }
        Columns.AddScaled(w, -Columns.Dot(v, w) / 2, v);
        for (var j = 0; j < v.Length; j++)
        {
            var column = _matrix.AsSpan((k + 1 + j) * (order + 1), v.Length - j);
            Columns.AddScaled(column, -w[j], v[j..]);
            Columns.AddScaled(column, -v[j], w[j..]);
        }
    }

    private void FormQ(Span<double> q)
    {
        q.Clear();
        for (var j = 0; j < order; j++)
        {
            // The reflections from j on leave axis j where it is.
            q[j * order + j] = 1;
            MultiplyByQ(q.Slice(j * order, order), reflections: j);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MultiplyByQ(Span<double> vector, int reflections)
    {
        Deadline.Poll((long)reflections * order / 2);
        for (var k = reflections - 1; k >= 0; k--)
        {
            var part = vector[(k + 1)..];
            Columns.AddScaled(part, -Columns.Dot(Reflector(k), part), Reflector(k));
        }
    }

    /// <summary>
    /// One shifted step on an unreduced block: rotations chase a bulge from its first row to its last.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void QrStep(Span<double> diagonal, Span<double> off, Span<double> vectors, int first, int last)
    {
        var halfGap = (diagonal[last - 1] - diagonal[last]) / 2;
        var square = off[last - 1] * off[last - 1];
        var shift = diagonal[last] - square / (halfGap + Math.CopySign(Math.Sqrt(halfGap * halfGap + square), halfGap));
        var kept = diagonal[first] - shift;
        var bulge = off[first];
        for (var k = first; k < last; k++)
        {
            // The matrix is scaled, so the squares cannot overflow; Hypot is slow, and needed only if they underflow.
            var squares = kept * kept + bulge * bulge;
            var length = double.IsNormal(squares) ? Math.Sqrt(squares) : double.Hypot(kept, bulge);
            var cosine = length > 0 ? kept / length : 1;
            var sine = length > 0 ? -bulge / length : 0;
            if (k > first)
                off[k - 1] = length;
            var gap = diagonal[k] - diagonal[k + 1];
            var moved = sine * (sine * gap + 2 * cosine * off[k]);
            diagonal[k] -= moved;
            diagonal[k + 1] += moved;
            kept = off[k] = cosine * sine * gap + (cosine * cosine - sine * sine) * off[k];
            if (k + 1 < last)
            {
                bulge = -sine * off[k + 1];
                off[k + 1] *= cosine;
            }
            if (!vectors.IsEmpty)
                Columns.Rotate(vectors.Slice(k * order, order), vectors.Slice((k + 1) * order, order), cosine, sine);
        }
    }

    /// <summary>The pivots of the LDLᵀ of σI − T. Returns whether all are safely positive.</summary>
    private bool TryFactorShifted(double sigma, Span<double> pivots)
    {
        for (var i = 0; i < order; i++)
        {
            pivots[i] = sigma - _diagonal[i] - (i > 0 ? _subdiagonal[i - 1] * _subdiagonal[i - 1] / pivots[i - 1] : 0);
            if (!(pivots[i] >= _noise))
                return false;
        }
        return true;
    }
}
