using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Optimality;
using static Biconvex.Dsl.Optimality.Preconditioner;

namespace Biconvex.Dsl.Sharding;

/// <summary>
/// Factorises the whole by blocks: each shard eliminates its own columns, and the owner factorises the sum of what that
/// leaves on the shared ones. Without a linearization, the Hessian stands as its diagonal.
/// </summary>
internal sealed class SchurPreconditioner(
    Preconditioner own, LocalProgram program, WorkingSet set, SharedColumns shared) : IPreconditioner
{
    /// <summary>
    /// The triangle that each shard sends is then about 6 MB, and its factor takes a tenth of a second.
    /// </summary>
    public const int MaxShared = 1200;

    private readonly double[] _product = new double[program.ColumnCount], _spare = new double[program.ColumnCount];

    /// <summary>The reciprocal of each shared column's curvature; 0 for one that is held.</summary>
    private readonly double[] _compliances = new double[program.ColumnCount];

    /// <summary>The owner's: the Cholesky factor of the Schur complement, row by row.</summary>
    private double[] _factor = [];

    /// <summary>That of the last factorisation.</summary>
    private Linearization? _linearization;

    public void Factor(double[] regularisation, Linearization? linearization, CheckPlan? plan)
    {
        _linearization = linearization;
        var diagonal = FindCompliances(regularisation);
        SoftenRows();
        var stiffnesses = shared.Gather(set.Stiffnesses);
        foreach (var slot in shared.Slots)
            set.Stiffnesses[slot] = double.PositiveInfinity;
        own.Factor(regularisation, linearization, plan);
        shared.Scatter(stiffnesses, set.Stiffnesses);

        var complement = OwnComplement();
        shared.Team.Reduce(complement);
        if (!shared.Team.IsOwner)
            return;
        var shift = MinShift;
        while (!TryFactor(complement, diagonal, shift) && shift < Tolerance.Huge)
            shift *= ShiftGrowth;
    }

    public void Apply(double[] residual, double[] result)
    {
        SolveOwn(residual, result);
        Multiply(result, _product);
        Vectors.Add(residual, -1, _product, _product);
        shared.Sum(_product);
        var move = shared.Gather(_product);
        if (shared.Team.IsOwner)
            SolveShared(move);
        Array.Clear(_spare);
        shared.Scatter(move, _spare);
        shared.Broadcast(_spare);
        Follow(_spare);
        Vectors.Add(result, 1, _spare, result);
    }

    private static int RowStart(int row) => row * (row + 1) / 2;

    /// <summary>Returns, on the owner, what belongs on the diagonal beside the Hessian and the rows.</summary>
    private double[] FindCompliances(double[] regularisation)
    {
        Array.Clear(_spare);
        var rows = program.Rows;
        for (var i = 0; i < rows.Length; i++)
        {
            foreach (var column in program.EntryColumns.Slice(rows[i].Entries.Start, rows[i].Entries.Count))
                _spare[column] += double.IsFinite(set.DualRegularisations[i]) ? 1 : 0;
        }
        shared.Sum(_spare);
        var diagonal = new double[shared.Count];
        foreach (var (k, slot) in shared.Slots.Index())
        {
            var curvature = program.Curvature[slot];
            var terms = program.Terms[slot];
            var floor = _spare[slot] > 0 ? FlatCurvature * terms * terms / program.Scale : 0;
            var added = Math.Max(floor - curvature, 0) + regularisation[slot] + set.Stiffnesses[slot];
            _compliances[slot] = 1 / (curvature + added);
            diagonal[k] = added + (_linearization is null ? curvature : 0);
        }
        shared.Broadcast(_compliances);
        return diagonal;
    }

    /// <summary>The shard's own factorisation sees only its own columns' part of a row's softness.</summary>
    private void SoftenRows()
    {
        var rows = program.Rows;
        for (var i = 0; i < rows.Length; i++)
        {
            var softness = 0.0;
            for (var k = rows[i].Entries.Start; k < rows[i].Entries.End; k++)
                softness += program.EntryValues[k] * program.EntryValues[k] * _compliances[program.EntryColumns[k]];
            set.DualRegularisations[i] = Math.Max(set.DualRegularisations[i], softness / MaxStiffness);
        }
    }

    /// <summary>The lower triangle of this shard's Schur complement, row by row.</summary>
    private double[] OwnComplement()
    {
        var complement = new double[RowStart(shared.Count)];
        foreach (var (k, slot) in shared.Slots.Index().Where(entry => _compliances[entry.Item] > 0))
        {
            Deadline.PollItems(program.ColumnCount + program.EntryValues.Length);
            Array.Clear(_spare);
            _spare[slot] = 1;
            Follow(_spare);
            Multiply(_spare, _product);
            for (var l = 0; l <= k; l++)
                complement[RowStart(k) + l] = _compliances[shared.Slots[l]] > 0 ? _product[shared.Slots[l]] : 0;
        }
        return complement;
    }

    /// <summary>Completes a move of the shared columns by the move of this shard's own that is best for it.</summary>
    private void Follow(double[] move)
    {
        var entries = shared.Gather(move);
        Multiply(move, _product);
        for (var column = 0; column < move.Length; column++)
            _product[column] = set.IsHeld(column) ? 0 : -_product[column];
        SolveOwn(_product, move);
        shared.Scatter(entries, move);
    }

    private void SolveOwn(double[] right, double[] result)
    {
        own.Apply(right, result);
        shared.Clear(result);
    }

    /// <summary>By the Hessian's entries and the rows' springs.</summary>
    private void Multiply(double[] vector, double[] product)
    {
        Array.Clear(product);
        var (starts, columns) = _linearization?.Sparsity.Hessian ?? new([0], []);
        for (var column = 0; column < starts.Length - 1; column++)
        {
            for (var entry = starts[column]; entry < starts[column + 1]; entry++)
            {
                var other = columns[entry];
                var value = double.IsFinite(_linearization!.Hessian[entry]) ? _linearization.Hessian[entry] : 0;
                product[column] += value * vector[other];
                product[other] += other == column ? 0 : value * vector[column];
            }
        }
        var rows = program.Rows;
        for (var i = 0; i < rows.Length; i++)
        {
            if (double.IsFinite(set.DualRegularisations[i]))
                program.Spread(rows[i], program.Along(rows[i], vector) / set.DualRegularisations[i], product);
        }
    }

    private bool TryFactor(double[] complement, double[] diagonal, double shift)
    {
        _factor = [.. complement];
        for (var k = 0; k < shared.Count; k++)
        {
            Deadline.Poll((long)k * k);
            var row = _factor.AsSpan(RowStart(k), k + 1);
            for (var l = 0; l < k; l++)
                row[l] = (row[l] - Vectors.Dot(row[..l], _factor.AsSpan(RowStart(l), l))) / _factor[RowStart(l) + l];
            var compliance = _compliances[shared.Slots[k]];
            var pivot = compliance > 0 ? row[k] + diagonal[k] + shift / compliance - Vectors.Dot(row[..k], row) : 1;
            if (!(pivot > 0))
                return false;
            row[k] = Math.Sqrt(pivot);
        }
        return true;
    }

    private void SolveShared(double[] right)
    {
        for (var k = 0; k < right.Length; k++)
        {
            var pull = _compliances[shared.Slots[k]] > 0 ? right[k] : 0;
            right[k] = (pull - Vectors.Dot(_factor.AsSpan(RowStart(k), k), right)) / _factor[RowStart(k) + k];
        }
        for (var k = right.Length - 1; k >= 0; k--)
        {
            right[k] /= _factor[RowStart(k) + k];
            Vectors.AddScaled(right.AsSpan(0, k), -right[k], _factor.AsSpan(RowStart(k), k));
        }
    }
}
