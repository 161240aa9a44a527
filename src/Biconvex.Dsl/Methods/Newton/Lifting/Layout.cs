using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Cones;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods.Newton;

/// <summary>
/// Factor × (Output + Mirror) − the value of the Epigraph column. Each of the three is absent where it is −1.
/// </summary>
internal readonly record struct LiftedRow(int Output, double Factor, int Epigraph = -1, int Mirror = -1);

/// <summary>An atom that has a column for its value, and rows that keep that column above it.</summary>
internal readonly record struct LiftedAtom(int Index, ConeKind Cone, int Column, Extent Rows);

/// <summary>
/// An entry of the lifted Jacobian: Factor × the Source entry of the model's Jacobian, or Factor alone for a Source of
/// −1.
/// </summary>
internal readonly record struct LiftedEntry(int Column, int Source, double Factor);

/// <summary>
/// The shape of the smooth conic problem that a subproblem is lifted to. Its columns are the free variables, and then
/// the values of the atoms that depend on them. Its rows are the penalised ones, the domain constraints, the faces of
/// polyhedral atoms, and last the cones. It depends on no number in the data, and threads share it.
/// </summary>
internal sealed class Layout
{
    private readonly Sparsity _sparsity;
    private readonly bool[] _isFree;
    private readonly RowRole[] _roles;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Layout(Problem problem, Sparsity sparsity, Treatment treatment)
    {
        _sparsity = sparsity;
        _isFree = [.. treatment.IsFree];
        _roles = [.. treatment.Roles];
        ColumnOf = new int[sparsity.InputSlots.Length];
        List<int> inputs = new(ColumnOf.Length);
        for (var input = 0; input < ColumnOf.Length; input++)
        {
            var isLive = input < _isFree.Length ? _isFree[input] : IsLive(problem.AtomCalls[input - _isFree.Length]);
            ColumnOf[input] = isLive ? inputs.Count : -1;
            if (isLive)
                inputs.Add(input);
        }
        Inputs = [.. inputs];
        VariableCount = _isFree.AsSpan().Count(true);

        List<LiftedRow> rows = new(sparsity.OutputSlots.Length);
        AddPenalised(rows);
        PenalisedCount = rows.Count;
        for (var output = sparsity.FirstDomainConstraint; output < sparsity.OutputSlots.Length; output++)
        {
            if (IsLive(output))
                rows.Add(new(output, -1));
        }
        FirstAtomRow = rows.Count;
        var polyhedral = AddEpigraphs(problem, rows, conic: false);
        ScalarCount = rows.Count;
        Cones = [.. AddEpigraphs(problem, rows, conic: true)];
        AtomCalls = [.. polyhedral, .. Cones];
        Rows = [.. rows];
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

    public int FirstAtomRow { get; }

    /// <summary>How many rows come before those of the cones.</summary>
    public int ScalarCount { get; }

    public LiftedAtom[] AtomCalls { get; }

    /// <summary>The atoms whose epigraphs are not polyhedral.</summary>
    public LiftedAtom[] Cones { get; }

    /// <summary>Where each row's <see cref="Entries"/> start.</summary>
    public int[] Starts { get; }

    /// <summary>A column may come twice in a row.</summary>
    public LiftedEntry[] Entries { get; }

    /// <summary>Where a cone's rows lie, given the first of its nodes and of its edges in the Newton system.</summary>
    public ConePlace PlaceOf(LiftedAtom cone, int firstNode, int firstEdge)
    {
        var starts = Starts[cone.Rows.Start..(cone.Rows.End + 1)];
        var columns = Array.ConvertAll(Entries[starts[0]..starts[^1]], entry => entry.Column);
        return new(cone.Cone, cone.Rows, starts, columns, firstNode, firstEdge);
    }

    public bool Serves(Treatment treatment) =>
        _isFree.AsSpan().SequenceEqual(treatment.IsFree) && _roles.AsSpan().SequenceEqual(treatment.Roles);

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

    private bool IsLive(in AtomCall call)
    {
        for (var argument = call.Arguments.Start; argument < call.Arguments.End; argument++)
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

    private List<LiftedAtom> AddEpigraphs(Problem problem, List<LiftedRow> rows, bool conic)
    {
        List<LiftedAtom> calls = [];
        Dictionary<(NonsmoothAtom, int), Epigraph> known = [];
        for (var column = VariableCount; column < ColumnCount; column++)
        {
            var index = Inputs[column] - _isFree.Length;
            var (atom, arguments, _, _) = problem.AtomCalls[index];
            if (!known.TryGetValue((atom, arguments.Count), out var epigraph))
                known[(atom, arguments.Count)] = epigraph = atom.Epigraph(arguments.Count);
            if (conic == (epigraph.Cone == ConeKind.Orthant))
                continue;

            int Output(int argument) => argument < 0 ? -1 : _sparsity.FirstArgument + arguments.Start + argument;
            calls.Add(new(index, epigraph.Cone, column, new(rows.Count, epigraph.Rows.Length)));
            foreach (var row in epigraph.Rows)
                rows.Add(new(Output(row.Argument), row.Factor, row.SubtractsValue ? column : -1, Output(row.Mirror)));
        }
        return calls;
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
