using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Variables that fall apart by rows: each cell of each term holds one row of them. A row is then a small problem of
/// its own, whose model the terms add up.
/// </summary>
internal sealed class RowPlan : IBlockPlan
{
    /// <summary>
    /// A cell's share of a Hessian grows with the square of the unknowns. For a grid past this many, the gradients that
    /// quasi-Newton steps need cost less.
    /// </summary>
    private const int MaxUnknownsOnGrid = 64;

    /// <summary>The rows of a panel on a grid, and the fewest panels that are worth having for threads.</summary>
    private const int TallestPanel = 64, ShortestPanel = 16, FewestPanels = 8;

    /// <summary>The rows of a panel of listed cells, which need only fill the widest register.</summary>
    private const int PanelOfEntries = 8;

    /// <summary>From this many unknowns, conjugate gradients cost a listed cell less than its Hessian does.</summary>
    private const int FewestToIterate = 9;

    private readonly List<(FactorUse Use, int[] Components, SortedEntries? Entries)> _uses = [];

    public RowPlan(BlockSurvey survey, List<FactorUse> uses)
    {
        Structure = survey.Structure;
        Rows = uses[0].Rows;
        List<int> firstSlots =
            [.. uses.SelectMany(use => use.Components.Select((_, c) => use.SlotAt(0, c))).Distinct()];
        Unknowns = firstSlots.Count;
        if (uses[0] is { OffsetSlots: null } first && first.Components.Length == Unknowns)
            Matrix = first.Term.Form.Rank == Unknowns ? first.Term.Form[first.Index].Matrix : null;
        Slots = LargeArrays.Blank<int>(Rows * Unknowns);
        var columns = new (FactorUse Use, int Own)?[Unknowns];
        foreach (var use in uses)
        {
            // For each unknown, the term's component that it is, if the term has it.
            var components = new int[Unknowns];
            components.AsSpan().Fill(RowPart.Absent);
            for (var c = 0; c < use.Components.Length; c++)
            {
                var unknown = firstSlots.IndexOf(use.SlotAt(0, c));
                if (use.Rows != Rows || components[unknown] != RowPart.Absent
                    || !use.IsSameColumn(c, columns[unknown] ??= (use, c)))
                    survey.Fail(BlockSurvey.DifferentArrangements);
                components[unknown] = use.Components[c];
            }
            _uses.Add(
                (use, components, use.Term.Entries.Count > 0 || use.Term.Background is not null ? new(use) : null));
        }
        if (survey.Obstacle is null)
        {
            ListSlots(Array.ConvertAll(columns, column => column!.Value));
            survey.Claim(Slots);
            AreRowsAlike = Coordinate.AreRowsAlike(Structure, survey.Range, Slots, Unknowns);
            IsSmooth = Slots.Take(AreRowsAlike ? Unknowns : Slots.Length)
                .All(slot => Coordinate.Of(Structure, slot).HasClosedForm);
        }

        var hasGrid = uses.Exists(use => use.Term is { Grid: not null, Fit: null });
        if (hasGrid && Unknowns > MaxUnknownsOnGrid)
            survey.Fail($"its rows have more than {MaxUnknownsOnGrid} unknowns, under a loss that has no Gram matrix");
        PanelHeight = !hasGrid
            ? PanelOfEntries
            : Math.Clamp(Rows / FewestPanels / ShortestPanel * ShortestPanel, ShortestPanel, TallestPanel);
        IsQuadratic = uses.TrueForAll(use => use.Term.Loss == Loss.Squares);
        var cells = uses.Sum(
            use => use.Term.Entries.Count + (use.Term is { Grid: not null, Fit: null } ? use.Term.Form.Cells : 0));
        Work = (long)(4 * cells + (double)Rows * Unknowns) * Unknowns * Math.Max(Unknowns, Simd.Count);
    }

    public string Method =>
        (IsQuadratic ? "a small least-squares solve for each row" : "a Newton step for each row")
        + (Iterates ? ", by conjugate gradients" : "");

    public ProximableStructure Structure { get; }

    public int Rows { get; }

    /// <summary>Those of one row.</summary>
    public int Unknowns { get; }

    /// <summary>The slot of each unknown, row by row.</summary>
    public int[] Slots { get; }

    /// <summary>The same, if they are one matrix.</summary>
    public View? Matrix { get; }

    /// <summary>How many rows are solved side by side.</summary>
    public int PanelHeight { get; }

    /// <summary>Whether a row's model is its objective, so that no step needs to be tried.</summary>
    public bool IsQuadratic { get; }

    /// <summary>Whether the bounds and the proximable terms ask the same of every row.</summary>
    public bool AreRowsAlike { get; }

    /// <summary>Whether no unknown has a bound or an ℓ₁ term.</summary>
    public bool IsSmooth { get; }

    /// <summary>About the multiplications of one visit.</summary>
    public long Work { get; }

    /// <summary>Whether <see cref="IterativeRows"/> can solve it, and would be quicker.</summary>
    private bool Iterates =>
        IsSmooth && AreRowsAlike && Unknowns >= FewestToIterate
        && _uses.FindAll(use => use.Use.Term.Fit is null) is [({ OffsetSlots: null } listed, _, _)]
        && listed.Term is { Grid: null, Form.Axes: 2, Entries.Count: > 0, Background: null or { Slope: 0 } };

    public IBlockSolver CreateSolver(Workspace workspace)
    {
        List<RowPart> parts = [];
        foreach (var (use, components, entries) in _uses)
        {
            if (use.Term.Grid is not null)
                parts.Add(use.Term.Fit is null ? new GridRows(use, components) : new GramRows(use, components));
            if (entries is not null)
                parts.Add(new EntryRows(use, components, entries));
        }
        return Iterates ? new IterativeRows(this, workspace, [.. parts]) : new RowSolver(this, workspace, [.. parts]);
    }

    [MethodImpl(Simd.Hot)]
    private void ListSlots((FactorUse Use, int Own)[] columns)
    {
        var matrices = Array.ConvertAll(columns, column => column.Use.ColumnAt(column.Own));
        var slots = Slots;
        for (int row = 0, at = 0; row < Rows; row++)
        {
            for (var k = 0; k < columns.Length; k++)
                slots[at++] = matrices[k]?[row, 0] ?? columns[k].Use.SlotAt(row, columns[k].Own);
        }
    }
}
