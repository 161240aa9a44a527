using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Optimality;

/// <summary>The symbolic work behind the check of a model whose Hessian can be factorised. Threads share it.</summary>
internal sealed class CheckPlan(Sparsity sparsity)
{
    public Sparsity Sparsity => sparsity;

    /// <summary>
    /// The pattern last analysed. It changes only with the rank of a dual matrix or the rows that are bounds.
    /// </summary>
    public LdlPattern? Pattern { get; set; }
}

/// <summary>Turns derivatives into a direction that is nearly the Newton step on a working set.</summary>
internal interface IPreconditioner
{
    /// <summary>Factorises, and softens the rows of the working set that are too stiff for that.</summary>
    /// <param name="regularisation">What the program adds to the Hessian's diagonal.</param>
    /// <param name="linearization">The Hessian's entries; null if it is not formed.</param>
    /// <param name="plan">Given with them.</param>
    void Factor(double[] regularisation, Linearization? linearization, CheckPlan? plan);

    void Apply(double[] residual, double[] result);
}

/// <summary>
/// Factorises [H + springs, Jᵀ; J, −C] for a working set: the constraint preconditioner of Keller, Gould and Wathen
/// (2000). Where the Hessian is too costly to form, H is its diagonal.
/// </summary>
internal sealed class Preconditioner(LocalProgram program, WorkingSet set) : IPreconditioner
{
    /// <summary>
    /// A row is at most this many times as stiff as its columns, or its elimination would wipe them out.
    /// </summary>
    public const double MaxStiffness = 1e8;

    /// <summary>The curvature of a flat column in a row, relative to its natural one.</summary>
    public const double FlatCurvature = 1e-6;

    /// <summary>
    /// The first relative shift of the diagonal, which covers the rounding of a semidefinite Hessian.
    /// </summary>
    public const double MinShift = 1e-13;

    /// <summary>A larger relative shift shows negative curvature.</summary>
    private const double SaddleShift = 1e-4;

    public const double ShiftGrowth = 300;

    private const double MaxShift = 1e4;

    /// <summary>The operations that a factorisation of the rows may take beside a diagonal Hessian.</summary>
    private const long Budget = 10_000_000_000;

    private readonly double[] _pivots = program.EachColumn();
    private readonly double[] _magnitudes = program.EachColumn();
    private readonly List<Edge> _edges = [];
    private readonly List<double> _edgeValues = [];
    private double[] _diagonal = [], _right = [];
    private LdlPattern? _pattern;
    private SparseLdl? _factor;

    /// <summary>The size of the Hessian in each column.</summary>
    public ReadOnlySpan<double> Magnitudes => _magnitudes;

    /// <summary>Whether the last factorisation needed a shift that rounding cannot explain.</summary>
    public bool IsIndefinite { get; private set; }

    public void Factor(double[] regularisation, Linearization? linearization, CheckPlan? plan)
    {
        IsIndefinite = false;
        _edges.Clear();
        _edgeValues.Clear();
        program.Curvature.CopyTo(_pivots, 0);
        Array.Clear(_magnitudes);
        if (linearization is not null)
            AddHessian(linearization);
        CompletePivots(regularisation);
        AddRows(keepsPattern: plan is not null);
        if (_edges.Count == 0 || !TryAnalyze(plan) || !TryShift())
            UseDiagonal();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(double[] residual, double[] result)
    {
        if (_factor is null)
        {
            EachEntry.Run(new(0, residual.Length), new Division(residual, _pivots, result));
            return;
        }
        residual.CopyTo(_right, 0);
        _right.AsSpan(residual.Length).Clear();
        _factor.Solve(_right);
        _right.AsSpan(0, residual.Length).CopyTo(result);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddHessian(Linearization linearization)
    {
        var (starts, columns) = linearization.Sparsity.Hessian;
        var terms = program.Terms;
        for (var column = 0; column < starts.Length - 1; column++)
        {
            _pivots[column] = program.Proximal[column];
            for (var entry = starts[column]; entry < starts[column + 1]; entry++)
            {
                var other = columns[entry];
                var value = linearization.Hessian[entry];
                var counts = double.IsFinite(value) && !set.IsHeld(column) && !set.IsHeld(other);
                if (other == column)
                {
                    _pivots[column] += counts ? Math.Abs(value) : 0;
                    continue;
                }
                _edges.Add(new(column, other));
                _edgeValues.Add(counts ? value : 0);
                if (!counts)
                    continue;
                _magnitudes[column] += Math.Abs(value) * terms[column] / terms[other];
                _magnitudes[other] += Math.Abs(value) * terms[other] / terms[column];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CompletePivots(double[] regularisation)
    {
        var columns = program.EntryColumns;
        var rows = program.Rows;
        for (var i = 0; i < rows.Length; i++)
        {
            for (var k = rows[i].Entries.Start;
                k < rows[i].Entries.End && double.IsFinite(set.DualRegularisations[i]);
                k++)
            {
                var terms = program.Terms[columns[k]];
                _pivots[columns[k]] =
                    double.MaxNative(_pivots[columns[k]], FlatCurvature * terms * terms / program.Scale);
            }
        }
        for (var column = 0; column < _pivots.Length; column++)
        {
            _pivots[column] = set.IsHeld(column)
                ? 1
                : _pivots[column] + regularisation[column] + set.Stiffnesses[column];
            _magnitudes[column] += _pivots[column];
        }
    }

    /// <param name="keepsPattern">
    /// Whether what is left out stays as zeros, so that one analysis serves every working set.
    /// </param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddRows(bool keepsPattern)
    {
        var columns = program.EntryColumns;
        var values = program.EntryValues;
        var rows = program.Rows;
        for (var i = 0; i < rows.Length; i++)
        {
            var isActive = double.IsFinite(set.DualRegularisations[i]);
            var softness = 0.0;
            for (var k = rows[i].Entries.Start; k < rows[i].Entries.End && (isActive || keepsPattern); k++)
            {
                var value = isActive && !set.IsHeld(columns[k]) ? values[k] : 0;
                if (value == 0 && !keepsPattern)
                    continue;
                _edges.Add(new(program.ColumnCount + i, columns[k]));
                _edgeValues.Add(value);
                softness += value * value / _magnitudes[columns[k]];
            }
            set.DualRegularisations[i] = Math.Max(set.DualRegularisations[i], softness / MaxStiffness);
            if (set.DualRegularisations[i] == 0)
                set.DualRegularisations[i] = double.PositiveInfinity;
        }
    }

    private bool TryAnalyze(CheckPlan? plan)
    {
        var count = program.ColumnCount + program.Rows.Length;
        var pattern = Fits(_pattern) ? _pattern
            : plan?.Pattern is var shared && Fits(shared) ? shared
            : LdlPattern.Analyze(count, [.. _edges], waits: [], Budget);
        if (pattern is null)
            return false;
        plan?.Pattern = pattern;
        if (pattern != _pattern || _factor is null)
        {
            _pattern = pattern;
            _factor = new(pattern, WorkArrays.Fresh);
            _diagonal = new double[count];
            _right = new double[count];
        }
        return true;

        bool Fits(LdlPattern? known) => known?.Count == count
            && MemoryMarshal.AsBytes(known.Edges.AsSpan())
                .SequenceEqual(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(_edges)));
    }

    /// <summary>Factorises with about the least shift that makes the matrix definite along the rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryShift()
    {
        var rowCount = program.Rows.Length;
        for (var i = 0; i < rowCount; i++)
            _diagonal[_pivots.Length + i] = double.IsFinite(set.DualRegularisations[i])
                ? -set.DualRegularisations[i]
                : -1;
        for (var shift = MinShift; shift < MaxShift; shift *= ShiftGrowth)
        {
            for (var column = 0; column < _pivots.Length; column++)
                _diagonal[column] = _pivots[column] + shift * _magnitudes[column];
            IsIndefinite = shift > SaddleShift;
            if (_factor!.Factor(_diagonal, CollectionsMarshal.AsSpan(_edgeValues)) == rowCount)
                return true;
        }
        return false;
    }

    /// <summary>Without a factor, a row can be no stiffer than its columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void UseDiagonal()
    {
        _factor = null;
        var columns = program.EntryColumns;
        var values = program.EntryValues;
        var rows = program.Rows;
        for (var i = 0; i < rows.Length; i++)
        {
            for (var k = rows[i].Entries.Start; k < rows[i].Entries.End; k++)
                _pivots[columns[k]] += values[k] * values[k] / set.DualRegularisations[i];
        }
    }

    private readonly struct Division(double[] values, double[] divisors, double[] quotients) : IEntryStep
    {
        [MethodImpl(Simd.Inline)]
        public void Run<T>(int at)
            where T : struct, ISimd<T> => quotients.Write(at, values.Read<T>(at) / divisors.Read<T>(at));
    }
}
