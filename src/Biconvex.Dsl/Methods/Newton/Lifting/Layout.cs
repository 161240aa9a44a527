using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Kernels;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods.Newton;

/// <summary>Factor × (Output + Mirror) − the value of the Epigraph column. Each of the three is absent where it is −1.</summary>
internal readonly record struct LiftedRow(int Output, double Factor, int Epigraph = -1, int Mirror = -1);

/// <summary>A kink that has a column for its value, and rows that keep that column above it.</summary>
internal readonly record struct LiftedKink(int Index, KinkKind Kind, int Column, Extent Rows);

/// <summary>An entry of the lifted Jacobian: Factor × the Source entry of the model's Jacobian, or Factor alone for a Source of −1.</summary>
internal readonly record struct LiftedEntry(int Column, int Source, double Factor);

/// <summary>
/// The shape of the smooth conic problem that a subproblem is lifted to. Its columns are the free variables, and then the values of the
/// kinks that depend on them. Its rows are the penalised ones, the guards, the faces of polyhedral kinks, and last the cones.
/// It depends on no number in the data, and threads share it.
/// </summary>
internal sealed class Layout
{
    private readonly Sparsity _sparsity;
    private readonly bool[] _isFree;
    private readonly RowRole[] _roles;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Layout(Problem problem, Sparsity sparsity, Treatment treatment)
    {
        (_sparsity, _isFree, _roles) = (sparsity, [.. treatment.IsFree], [.. treatment.Roles]);
        ColumnOf = new int[sparsity.InputSlots.Length];
        List<int> inputs = new(ColumnOf.Length);
        for (var input = 0; input < ColumnOf.Length; input++)
        {
            var isLive = input < _isFree.Length ? _isFree[input] : IsLive(problem.Kinks[input - _isFree.Length]);
            ColumnOf[input] = isLive ? inputs.Count : -1;
            if (isLive)
                inputs.Add(input);
        }
        (Inputs, VariableCount) = ([.. inputs], _isFree.AsSpan().Count(true));

        List<LiftedRow> rows = new(sparsity.OutputSlots.Length);
        AddPenalised(rows);
        PenalisedCount = rows.Count;
        for (var output = sparsity.FirstGuard; output < sparsity.OutputSlots.Length; output++)
        {
            if (IsLive(output))
                rows.Add(new(output, -1));
        }
        FirstKinkRow = rows.Count;
        var polyhedral = AddKinks(problem, rows, conic: false);
        ScalarCount = rows.Count;
        Cones = [.. AddKinks(problem, rows, conic: true)];
        (Kinks, Rows) = ([.. polyhedral, .. Cones], [.. rows]);
        Starts = new int[Rows.Length + 1];
        Entries = ListEntries();
    }

    /// <summary>The input of the <see cref="Sparsity"/> that each column is.</summary>
    public int[] Inputs { get; }

    /// <summary>The column that each input is, or −1.</summary>
    public int[] ColumnOf { get; }

    public int ColumnCount => Inputs.Length;

    /// <summary>How many of the columns are variables of the model.</summary>
    public int VariableCount { get; }

    public LiftedRow[] Rows { get; }

    public int PenalisedCount { get; }

    public int FirstKinkRow { get; }

    /// <summary>How many rows come before those of the cones.</summary>
    public int ScalarCount { get; }

    public LiftedKink[] Kinks { get; }

    /// <summary>The kinks that are norms or eigenvalues.</summary>
    public LiftedKink[] Cones { get; }

    /// <summary>Where each row's <see cref="Entries"/> start.</summary>
    public int[] Starts { get; }

    /// <summary>A column may come twice in a row.</summary>
    public LiftedEntry[] Entries { get; }

    public bool Serves(Treatment treatment) => _isFree.AsSpan().SequenceEqual(treatment.IsFree) && _roles.AsSpan().SequenceEqual(treatment.Roles);

    /// <summary>Whether an output depends on any column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool IsLive(int output)
    {
        var (starts, inputs) = _sparsity.Jacobian;
        for (var entry = starts[output]; entry < starts[output + 1]; entry++)
        {
            if (ColumnOf[inputs[entry]] >= 0)
                return true;
        }
        return false;
    }

    private bool IsLive(in Kink kink)
    {
        for (var argument = kink.Arguments.Start; argument < kink.Arguments.End; argument++)
        {
            if (IsLive(_sparsity.FirstArgument + argument))
                return true;
        }
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddPenalised(List<LiftedRow> rows)
    {
        for (var i = 0; i < _roles.Length; i++)
        {
            if (_roles[i] < RowRole.Penalised || !IsLive(Sparsity.FirstRow + i))
                continue;
            rows.Add(new(Sparsity.FirstRow + i, 1));
            if (_roles[i] == RowRole.Band)
                rows.Add(new(Sparsity.FirstRow + i, -1));
        }
    }

    private List<LiftedKink> AddKinks(Problem problem, List<LiftedRow> rows, bool conic)
    {
        List<LiftedKink> kinks = [];
        for (var column = VariableCount; column < ColumnCount; column++)
        {
            var (index, firstRow) = (Inputs[column] - _isFree.Length, rows.Count);
            var (kind, arguments, _, _) = problem.Kinks[index];
            if (arguments.Count == 1 && kind is KinkKind.Norm2 or KinkKind.MaxEigenvalue)
                kind = kind == KinkKind.Norm2 ? KinkKind.Abs : KinkKind.Max;
            if (conic != kind is KinkKind.Norm2 or KinkKind.MaxEigenvalue)
                continue;
            if (kind == KinkKind.MaxEigenvalue)
                AddTriangle(rows, _sparsity.FirstArgument + arguments.Start, (int)Math.Round(Math.Sqrt(arguments.Count)), column);
            else
                AddFaces(rows, kind, new(_sparsity.FirstArgument + arguments.Start, arguments.Count), column);
            kinks.Add(new(index, kind, column, new(firstRow, rows.Count - firstRow)));
        }
        return kinks;
    }

    private static void AddFaces(List<LiftedRow> rows, KinkKind kind, Extent outputs, int column)
    {
        if (kind is KinkKind.Pos or KinkKind.Norm2)
            rows.Add(new(-1, 0, column));
        for (var output = outputs.Start; output < outputs.End; output++)
        {
            rows.Add(new(output, 1, kind == KinkKind.Norm2 ? -1 : column));
            if (kind is KinkKind.Abs or KinkKind.MaxAbs)
                rows.Add(new(output, -1, column));
        }
    }

    /// <summary>A symmetric matrix is packed by its lower triangle, with √2 off the diagonal so that inner products are kept.</summary>
    private static void AddTriangle(List<LiftedRow> rows, int firstOutput, int order, int column)
    {
        for (var i = 0; i < order; i++)
        {
            for (var j = 0; j < i; j++)
                rows.Add(new(firstOutput + i * order + j, Math.Sqrt(0.5), Mirror: firstOutput + j * order + i));
            rows.Add(new(firstOutput + i * order + i, 1, column));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private LiftedEntry[] ListEntries()
    {
        var (starts, inputs) = _sparsity.Jacobian;
        List<LiftedEntry> entries = new(inputs.Length);
        for (var r = 0; r < Rows.Length; r++)
        {
            var row = Rows[r];
            foreach (var output in (ReadOnlySpan<int>)[row.Output, row.Mirror])
            {
                if (output < 0)
                    continue;
                for (var source = starts[output]; source < starts[output + 1]; source++)
                {
                    if (ColumnOf[inputs[source]] >= 0)
                        entries.Add(new(ColumnOf[inputs[source]], source, row.Factor));
                }
            }
            if (row.Epigraph >= 0)
                entries.Add(new(row.Epigraph, -1, -1));
            Starts[r + 1] = entries.Count;
            Deadline.PollItems(1 + Starts[r + 1] - Starts[r]);
        }
        return [.. entries];
    }
}
