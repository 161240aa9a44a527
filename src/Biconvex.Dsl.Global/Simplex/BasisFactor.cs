using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Global.Simplex;

/// <summary>
/// A sparse LU factorisation of the matrix whose columns are the normals of the active constraints, with updates in
/// product form. Singletons are peeled off first, after Suhl and Suhl (1990), which leaves little of a relaxation.
/// Each constraint takes the position of the variable that it pivots on.
/// </summary>
internal sealed class BasisFactor(int order)
{
    /// <summary>A constraint with no larger pivot depends on the others.</summary>
    private const double MinPivot = 1e-10;

    /// <summary>A sparser pivot is preferred if it is at least this share of the largest.</summary>
    private const double Threshold = 0.1;

    /// <summary>An entry below this is rounding, in constraints that are scaled to 1.</summary>
    public const double Tiny = 1e-15;

    private readonly SparseVectors _lower = new(), _upper = new(), _updates = new();

    /// <summary>The pattern of the rows among the candidates, without the variables that a range has taken.</summary>
    private readonly SparseVectors _matrix = new(), _byVariable = new();

    private readonly List<(int Position, double Inverse)> _updatePivots = [];
    private readonly int[] _lowerPivots = new int[order], _upperPivots = new int[order];
    private readonly int[] _variableCounts = new int[order], _counts = new int[order], _stack = new int[order];
    private readonly double[] _inverses = new double[order], _work = new double[order];
    private readonly int[] _candidates = new int[order], _touched = new int[order];
    private readonly bool[] _isTouched = new bool[order];

    /// <summary>The constraint at each position.</summary>
    public int[] Active { get; } = new int[order];

    public int Updates => _updates.Count;

    /// <summary>Whether a solve spends more on the updates than a new factorisation would save.</summary>
    public bool IsStale => Updates >= 80 || _updates.Size > 4 * (_upper.Size + _lower.Size + order) + 400;

    /// <summary>Takes those of some constraints that are independent, and ranges of variables for the rest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factorise(SparseVectors normals, ReadOnlySpan<int> constraints)
    {
        constraints.CopyTo(_candidates);
        Array.Fill(Active, -1);
        _lower.Clear();
        _upper.Clear();
        _updates.Clear();
        _updatePivots.Clear();
        _matrix.Clear();

        // Ranges are the identity, and need no more than their positions.
        foreach (var constraint in _candidates.AsSpan(0, constraints.Length))
        {
            if (constraint < order)
                Active[constraint] = constraint;
        }
        var count = 0;
        for (var k = 0; k < constraints.Length; k++)
        {
            if (_candidates[k] < order)
                continue;
            foreach (var variable in normals.Indices(_candidates[count] = _candidates[k]))
            {
                if (Active[variable] < 0)
                    _matrix.Add(variable, 1);
            }
            _matrix.End();
            _counts[count] = _matrix.Indices(count++).Length;
        }
        _byVariable.Transpose(_matrix, order);
        for (var variable = 0; variable < order; variable++)
            _variableCounts[variable] = _byVariable.Indices(variable).Length;

        PeelConstraints(normals, count);
        PeelVariables(normals);
        FactoriseNucleus(normals, count);
        for (var variable = 0; variable < order; variable++)
            Active[variable] = Active[variable] < 0 ? variable : Active[variable];
    }

    /// <summary>Writes a vector as a combination of the active normals, in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Decompose(double[] vector)
    {
        for (var k = 0; k < _lower.Count; k++)
        {
            if (vector[_lowerPivots[k]] is not 0 and var value)
                _lower.AddTo(vector, k, -value);
        }
        for (var k = _upper.Count - 1; k >= 0; k--)
        {
            ref var value = ref vector[_upperPivots[k]];
            if (value != 0)
                _upper.AddTo(vector, k, -(value *= _inverses[k]));
        }
        for (var k = 0; k < _updates.Count; k++)
        {
            var (position, inverse) = _updatePivots[k];
            if (vector[position] != 0)
                _updates.AddTo(vector, k, -(vector[position] *= inverse));
        }
    }

    /// <summary>Turns the values of the active constraints into the point that has them, in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Locate(double[] vector)
    {
        for (var k = _updates.Count - 1; k >= 0; k--)
        {
            var (position, inverse) = _updatePivots[k];
            vector[position] = (vector[position] - _updates.Dot(k, vector)) * inverse;
        }
        for (var k = 0; k < _upper.Count; k++)
            vector[_upperPivots[k]] = (vector[_upperPivots[k]] - _upper.Dot(k, vector)) * _inverses[k];
        for (var k = _lower.Count - 1; k >= 0; k--)
            vector[_lowerPivots[k]] -= _lower.Dot(k, vector);
    }

    /// <summary>Puts a constraint at a position, given its decomposition and where that is not zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Replace(int position, int constraint, double[] decomposition, ReadOnlySpan<int> support)
    {
        foreach (var other in support)
        {
            if (other != position)
                _updates.Add(other, decomposition[other]);
        }
        _updates.End();
        _updatePivots.Add((position, 1 / decomposition[position]));
        Active[position] = constraint;
    }

    /// <summary>Pivots on each constraint that has one variable left. A count of −1 marks one that is done.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PeelConstraints(SparseVectors normals, int count)
    {
        var height = 0;
        for (var k = 0; k < count; k++)
        {
            if (_counts[k] == 1)
                _stack[height++] = k;
        }
        while (height > 0)
        {
            var k = _stack[--height];
            foreach (var variable in _matrix.Indices(k))
            {
                if (Active[variable] >= 0 || !TryPivot(k, variable, normals))
                    continue;
                foreach (var other in _byVariable.Indices(variable))
                {
                    if (_counts[other] > 0 && --_counts[other] == 1)
                        _stack[height++] = other;
                }
            }
        }
    }

    /// <summary>Pivots on each variable that is left in one constraint.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PeelVariables(SparseVectors normals)
    {
        var height = 0;
        for (var variable = 0; variable < order; variable++)
        {
            if (Active[variable] < 0 && _variableCounts[variable] == 1)
                _stack[height++] = variable;
        }
        while (height > 0)
        {
            var variable = _stack[--height];
            foreach (var k in _byVariable.Indices(variable))
            {
                if (_counts[k] < 0 || !TryPivot(k, variable, normals))
                    continue;
                foreach (var other in _matrix.Indices(k))
                {
                    if (Active[other] < 0 && --_variableCounts[other] == 1)
                        _stack[height++] = other;
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryPivot(int k, int variable, SparseVectors normals)
    {
        var indices = normals.Indices(_candidates[k]);
        var values = normals.Values(_candidates[k]);
        var at = 0;
        while (indices[at] != variable)
            at++;
        if (Math.Abs(values[at]) < MinPivot)
            return false;
        Pivot(k, variable, indices, values, values[at]);
        return true;
    }

    /// <summary>Eliminates from the left, the shortest constraints first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FactoriseNucleus(SparseVectors normals, int count)
    {
        var size = 0;
        for (var k = 0; k < count; k++)
        {
            if (_counts[k] > 0)
                (_stack[size], _touched[size++]) = (k, _counts[k]);
        }
        Array.Sort(_touched, _stack, 0, size);
        var firstStep = _lower.Count;
        Span<double> values = order <= 256 ? stackalloc double[order] : new double[order];
        foreach (var k in _stack.AsSpan(0, size))
        {
            Deadline.Poll(size);
            var touched = Gather(normals, _candidates[k], 1, 0);
            for (var step = firstStep; step < _lower.Count; step++)
            {
                if (_work[_lowerPivots[step]] is not 0 and var value)
                    touched = Gather(_lower, step, -value, touched);
            }
            var largest = 0.0;
            for (var at = 0; at < touched; at++)
            {
                var variable = _touched[at];
                values[at] = _work[variable];
                _work[variable] = 0;
                _isTouched[variable] = false;
                largest = Active[variable] < 0 ? double.MaxNative(largest, Math.Abs(values[at])) : largest;
            }
            var best = -1;
            for (var at = 0; at < touched && largest >= MinPivot; at++)
            {
                if (Active[_touched[at]] < 0 && Math.Abs(values[at]) >= Threshold * largest
                    && (best < 0 || _variableCounts[_touched[at]] < _variableCounts[_touched[best]]))
                    best = at;
            }
            foreach (var variable in _matrix.Indices(k))
                _variableCounts[variable]--;
            if (best >= 0)
                Pivot(k, _touched[best], _touched.AsSpan(0, touched), values, values[best]);
        }
    }

    /// <summary>Adds a multiple of a vector to the work vector. Returns how many entries that has now.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Gather(SparseVectors vectors, int vector, double factor, int touched)
    {
        vectors.AddTo(_work, vector, factor);
        foreach (var variable in vectors.Indices(vector))
        {
            if (!_isTouched[variable])
            {
                _isTouched[variable] = true;
                _touched[touched++] = variable;
            }
        }
        return touched;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pivot(int k, int variable, ReadOnlySpan<int> indices, ReadOnlySpan<double> values, double pivot)
    {
        var lowerSize = _lower.Size;
        for (var at = 0; at < indices.Length; at++)
        {
            if (Active[indices[at]] >= 0)
                _upper.Add(indices[at], values[at]);
            else if (indices[at] != variable && values[at] != 0)
                _lower.Add(indices[at], values[at] / pivot);
        }
        _upperPivots[_upper.Count] = variable;
        _inverses[_upper.Count] = 1 / pivot;
        _upper.End();
        if (_lower.Size > lowerSize)
        {
            _lowerPivots[_lower.Count] = variable;
            _lower.End();
        }
        Active[variable] = _candidates[k];
        _counts[k] = -1;
    }
}
