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

/// <summary>An atom that has a column for its value, and the rows of one part of its epigraph.</summary>
internal readonly record struct LiftedAtom(int Index, ConeKind Cone, int Column, Extent Rows);

/// <summary>
/// An atom's whole epigraph, with the columns of its auxiliary numbers, and its parts in their order.
/// </summary>
internal sealed record LiftedEpigraph(int Index, int Column, Epigraph Shape, Extent Auxiliaries, LiftedAtom[] Parts);

/// <summary>
/// An entry of the lifted Jacobian: Factor × the Source entry of the model's Jacobian, or Factor alone for a Source of
/// −1.
/// </summary>
internal readonly record struct LiftedEntry(int Column, int Source, double Factor);

/// <summary>
/// The shape of the smooth conic problem that a subproblem is lifted to. Its columns are the free variables, then
/// the values of the atoms that depend on them, and then those atoms' auxiliary numbers. Its rows are the penalised
/// ones, the domain constraints, the faces of polyhedral atoms, and last the cones. It depends on no number in the
/// data but the atoms' parameters, and threads share it.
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
        Epigraphs = FindEpigraphs(problem);
        ColumnCount = Epigraphs.Length == 0 ? Inputs.Length : Epigraphs[^1].Auxiliaries.End;
        var polyhedral = AddEpigraphs(problem, rows, conic: false);
        ScalarCount = rows.Count;
        Cones = [.. AddEpigraphs(problem, rows, conic: true)];
        AtomCalls = [.. polyhedral, .. Cones];
        Rows = [.. rows];
        Starts = new int[Rows.Length + 1];
        Entries = ListEntries();
    }

    /// <summary>The input of the <see cref="Sparsity"/> that each column is, but for the auxiliary ones.</summary>
    public int[] Inputs { get; }

    /// <summary>The column that each input is, or −1.</summary>
    public int[] ColumnOf { get; }

    public int ColumnCount { get; }

    /// <summary>How many of the columns are variables of the model.</summary>
    public int VariableCount { get; }

    public LiftedRow[] Rows { get; }

    public int PenalisedCount { get; }

    public int FirstAtomRow { get; }

    /// <summary>How many rows come before those of the cones.</summary>
    public int ScalarCount { get; }

    /// <summary>One for each atom's column, in their order.</summary>
    public LiftedEpigraph[] Epigraphs { get; }

    /// <summary>The parts of all epigraphs.</summary>
    public LiftedAtom[] AtomCalls { get; }

    /// <summary>The parts that are not polyhedral.</summary>
    public LiftedAtom[] Cones { get; }

    /// <summary>What the auxiliary columns add to the rows, in the order of those.</summary>
    public List<(int Row, int Column, double Factor)> AuxiliaryEntries { get; } = [];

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

    /// <summary>
    /// An auxiliary column has no curvature of its own, so it waits for its rows, but not for a long sum: that would
    /// join it to all the others. In a semidefinite cone it meets every row.
    /// </summary>
    public void WriteAuxiliaryWaits(int[] waits)
    {
        const int ShortRow = 2;
        foreach (var (_, _, shape, auxiliaries, _) in Epigraphs.Where(epigraph => epigraph.Auxiliaries.Count > 0))
        {
            foreach (var term in shape.Rows.SelectMany(row => row.Terms is { Length: <= ShortRow } terms ? terms : []))
                waits[auxiliaries.Start + term.Index]++;
            if (shape.Parts is [{ Cone: ConeKind.Semidefinite } cone])
                waits.AsSpan(auxiliaries.Start, auxiliaries.Count).Fill(cone.Rows.Length);
        }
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

    private LiftedEpigraph[] FindEpigraphs(Problem problem)
    {
        var epigraphs = new LiftedEpigraph[Inputs.Length - VariableCount];
        Dictionary<(NonsmoothAtom, int), Epigraph> known = [];
        for (int column = VariableCount, next = Inputs.Length; column < Inputs.Length; column++)
        {
            var index = Inputs[column] - _isFree.Length;
            var (atom, arguments, _, _) = problem.AtomCalls[index];
            if (!known.TryGetValue((atom, arguments.Count), out var shape))
                known[(atom, arguments.Count)] = shape = atom.Epigraph(arguments.Count);
            epigraphs[column - VariableCount] =
                new(index, column, shape, new(next, shape.AuxiliaryCount), new LiftedAtom[shape.Parts.Length]);
            next += shape.AuxiliaryCount;
        }
        return epigraphs;
    }

    private List<LiftedAtom> AddEpigraphs(Problem problem, List<LiftedRow> rows, bool conic)
    {
        List<LiftedAtom> calls = [];
        foreach (var (index, column, shape, auxiliaries, parts) in Epigraphs)
        {
            var first = _sparsity.FirstArgument + problem.AtomCalls[index].Arguments.Start;
            int Output(int argument) => argument < 0 ? -1 : first + argument;
            for (var k = 0; k < parts.Length; k++)
            {
                var (cone, part) = shape.Parts[k];
                if (conic == (cone == ConeKind.Orthant))
                    continue;
                calls.Add(parts[k] = new(index, cone, column, new(rows.Count, part.Length)));
                foreach (var (argument, factor, subtractsValue, mirror, terms) in part)
                {
                    foreach (var term in terms ?? [])
                        AuxiliaryEntries.Add((rows.Count, auxiliaries.Start + term.Index, term.Factor));
                    rows.Add(new(Output(argument), factor, subtractsValue ? column : -1, Output(mirror)));
                }
            }
        }
        return calls;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private LiftedEntry[] ListEntries()
    {
        var (starts, inputs) = _sparsity.Jacobian;
        List<LiftedEntry> entries = new(inputs.Length);
        for (int r = 0, next = 0; r < Rows.Length; r++)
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
            for (; next < AuxiliaryEntries.Count && AuxiliaryEntries[next].Row == r; next++)
                entries.Add(new(AuxiliaryEntries[next].Column, -1, AuxiliaryEntries[next].Factor));
            Starts[r + 1] = entries.Count;
            Deadline.PollItems(1 + Starts[r + 1] - Starts[r]);
        }
        return [.. entries];
    }
}
