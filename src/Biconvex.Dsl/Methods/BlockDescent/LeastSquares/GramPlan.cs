using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// Lowers Σ over the rows x of X of (x G xᵀ − 2 x pᵀ), with the proximable terms and within the proximable sets.
/// </summary>
internal interface IGramMethod
{
    /// <param name="x">The factor X, in the point.</param>
    /// <param name="gram">G.</param>
    /// <param name="cross">The rows p.</param>
    /// <param name="passes">The most passes over X that are worth making.</param>
    /// <param name="threads">How many may be used.</param>
    void Improve(in StridedMatrix x, in StridedMatrix gram, in StridedMatrix cross, int passes, int threads);
}

/// <summary>
/// One factor of one or more terms of plain least squares. A visit forms the Gram matrix and the product with the data
/// once, and then works on those.
/// </summary>
internal sealed class GramPlan : IBlockPlan
{
    /// <summary>A flat column counts as having this share of the largest curvature.</summary>
    private const double FlatShare = 1e-12;

    private readonly ProximableStructure _structure;
    private readonly FactorUse[] _uses;
    private readonly View _factor;
    private readonly FactorGroups _groups;
    private readonly bool _hasSimplexRows;

    /// <summary>For each component, what all its entries are asked; null if they differ or are in groups.</summary>
    private readonly Coordinate[]? _components;

    public GramPlan(BlockSurvey survey, FactorUse[] uses)
    {
        _structure = survey.Structure;
        _uses = uses;
        _factor = MatrixOf(uses[0]);
        _groups = new(_factor, survey.TakeGroups(survey.Claim(_factor)));
        _hasSimplexRows = _groups.ByComponent is null && SimplexRows.Fits(_structure, _groups);
        if (_groups.All.Length == 0
            && _factor.Count > 0
            && Array.TrueForAll(
                _structure.Coefficients, values => values is null || HasEvenColumns(values.AsSpan(), _factor)))
            _components =
                [.. Enumerable.Range(0, _factor.Columns).Select(k => Coordinate.Of(_structure, _factor[0, k]))];
    }

    public string Method => _components switch
    {
        null when _hasSimplexRows => "an exact solve over the simplex of each row, with a Gram matrix",
        null when _groups.ByComponent is null => "accelerated proximal steps on a Gram matrix",
        null => "exact steps in one component at a time, on a Gram matrix",
        _ when IsSmooth => "a Cholesky solve with a Gram matrix",
        _ => "vectorised coordinate passes on a Gram matrix",
    };

    private bool IsSmooth => Array.TrueForAll(_components!, component => component.HasClosedForm);

    /// <summary>Whether the uses are plain least squares, all in one matrix.</summary>
    public static bool Serves(List<FactorUse> uses) => uses.TrueForAll(use =>
        use.Term.Fit is { } fit && use.Weight * fit.Weight >= 0 && MatrixOf(use).IsSameAs(MatrixOf(uses[0])));

    /// <summary>Stands in for a curvature of zero, as that of a component whose partner has vanished.</summary>
    public static double Flat(in StridedMatrix gram)
    {
        var largest = Tolerance.Tiny;
        for (var k = 0; k < gram.Rows; k++)
            largest = Math.Max(largest, gram[k, k]);
        return FlatShare * largest;
    }

    public IBlockSolver CreateSolver(Workspace workspace) =>
        new GramSolver(_uses, _factor, workspace, _components switch
        {
            null when _hasSimplexRows => new SimplexRows(_structure, _groups),
            null when _groups.ByComponent is null => new ProximalPasses(_structure, _groups),
            null => new ComponentPasses(_structure, _groups),
            _ when IsSmooth => new NormalEquations(_components),
            _ => new CoordinatePasses(_components),
        });

    private static View MatrixOf(FactorUse use) => use.Term.Form[use.Index].Matrix!.Value;

    [MethodImpl(Simd.Hot)]
    private static bool HasEvenColumns(Span<double> values, View factor)
    {
        if (values[factor.Offset..(factor[factor.Rows - 1, factor.Columns - 1] + 1)].IsEven())
            return true;
        for (var k = 0; k < factor.Columns; k++)
        {
            for (var i = 1; i < factor.Rows; i++)
            {
                if (values[factor[i, k]] != values[factor[0, k]])
                    return false;
            }
        }
        return true;
    }
}
