using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Tests.Optimality.Search;

/// <summary>With weights of either sign, the Hessians of these rows add up to any symmetric matrix.</summary>
[BiconvexModel]
public partial class SquaredPairs(int count, int[] firsts, int[] seconds)
{
    [Variable] public double[] X { get; } = new double[count];

    [Constraint]
    public IEnumerable<bool> Pairs() =>
        Enumerable.Range(0, firsts.Length).Select(k => Square(X[firsts[k]] + X[seconds[k]]) <= 1);
}

/// <summary>A <see cref="LocalProgram"/> written by hand: minimise gᵀd + ½ dᵀHd within rows and bounds.</summary>
internal sealed class SmallProgram
{
    public const double Infinity = double.PositiveInfinity;

    private readonly Linearization _linearization;
    private readonly CheckPlan _plan;

    public SmallProgram(double[,] hessian, double[] gradient, double allowance = 1)
    {
        var columns = Enumerable.Range(0, gradient.Length).ToArray();
        var pairs = (from i in columns from j in columns where i == j || (i < j && hessian[i, j] != 0) select (i, j))
            .ToArray();
        double Weight((int I, int J) pair) => pair.I == pair.J
            ? (hessian[pair.I, pair.I] - columns.Sum(j => j == pair.I ? 0 : hessian[pair.I, j])) / 8
            : hessian[pair.I, pair.J] / 2;

        var evaluator = new Evaluator(Models.Bind(
            new SquaredPairs(gradient.Length, [.. pairs.Select(pair => pair.i)], [.. pairs.Select(pair => pair.j)])));
        _plan = new(Sparsity.Analyze(evaluator, budget: 1_000_000)!);
        _linearization = new(evaluator, _plan.Sparsity);
        evaluator.EvaluateAt(new double[gradient.Length]);
        _linearization.UpdateJacobian();
        evaluator.Pullback(0, [.. pairs.Select(Weight)]);
        _linearization.UpdateHessian();

        Program = new(evaluator, gradient.Length) { Allowance = allowance, Scale = 1e6 * allowance };
        Program.ClearRows();
        foreach (var j in columns)
        {
            Program.Gradient[j] = gradient[j];
            Program.Curvature[j] = Math.Abs(hessian[j, j]);
            Program.Terms[j] = Math.Sqrt(Program.Scale * Program.Curvature[j]) + Math.Abs(gradient[j]);
            Program.Below[j] = Program.Above[j] = Infinity;
        }
    }

    public LocalProgram Program { get; }

    /// <summary>How often a search has asked for the Hessian's entries.</summary>
    public int HessiansFormed { get; private set; }

    /// <summary>One whose Hessian is the identity.</summary>
    public static SmallProgram Round(double[] gradient, double allowance = 1) =>
        new(Diagonal([.. gradient.Select(_ => 1.0)]), gradient, allowance);

    public static double[,] Diagonal(params double[] entries) =>
        Matrix<double>.Build.DenseOfDiagonalArray(entries).ToArray();

    public static LocalRow Inequality(double slack, double candidate = 0) =>
        new() { Value = -slack, Multiplier = candidate, Upper = Infinity };

    public static LocalRow Equality(double value = 0, double candidate = 0) =>
        new() { Value = value, Multiplier = candidate, Lower = -Infinity, Upper = Infinity };

    public SmallProgram Bound(int column, double below = Infinity, double above = Infinity)
    {
        Program.Below[column] = below;
        Program.Above[column] = above;
        return this;
    }

    /// <summary>Adds a row, and its candidate's part of the Lagrangian's gradient.</summary>
    public SmallProgram Row(LocalRow row, params double[] entries)
    {
        foreach (var (column, entry) in entries.Index())
        {
            Program.AddEntry(column, entry);
            Program.Gradient[column] += row.Multiplier * entry;
            Program.Terms[column] += Math.Abs(row.Multiplier * entry);
        }
        Program.AddRow(row);
        return this;
    }

    /// <summary>The working set of the candidates, with its springs set.</summary>
    public WorkingSet FirstSet(Peers? peers = null)
    {
        var set = new WorkingSet(Program, peers ?? Peers.None);
        set.Begin();
        set.SetSprings();
        return set;
    }

    /// <summary>A step that has yet to move.</summary>
    public NewtonStep Start(WorkingSet? set = null, IPreconditioner? preconditioner = null, Peers? peers = null)
    {
        var step = new NewtonStep(Program, set ?? FirstSet(), preconditioner ?? new Linear(), peers ?? Peers.None);
        step.Regularise();
        step.Reset();
        step.Release();
        return step;
    }

    /// <param name="factor">Whose Hessian is factorised: this program's, another for a poor factor, or none.</param>
    /// <param name="peers">The other parts.</param>
    /// <param name="steps">How many conjugate gradients there are without a factor.</param>
    /// <param name="wantsStep">Whether to complete a step that gains too much.</param>
    public (GainEstimate Estimate, GainSearch Search) Run(
        SmallProgram? factor, Peers? peers = null, int steps = 20, bool wantsStep = true)
    {
        var search = new GainSearch(Program, peers ?? Peers.None, factor is not null);
        return (search.Run(factor is null ? null : factor.FormHessian, factor?._plan, steps, wantsStep), search);
    }

    /// <summary>Null if the search finds no direction that curves down.</summary>
    public double[]? Escape(SmallProgram factor)
    {
        var search = new GainSearch(Program, Peers.None, hasFactor: true);
        return search.TryFindNegativeCurvature(factor.FormHessian(), factor._plan) ? search.Step.Descent : null;
    }

    public bool Passes(GainEstimate estimate) => estimate.IsSettled && estimate.Gain <= Program.Allowance;

    private Linearization FormHessian()
    {
        HessiansFormed++;
        return _linearization;
    }
}

/// <summary>A preconditioner that is a given matrix, or else the identity.</summary>
internal sealed class Linear(double[,]? matrix = null) : IPreconditioner
{
    public void Factor(double[] regularisation, Linearization? linearization, CheckPlan? plan)
    {
    }

    public void Apply(double[] residual, double[] result)
    {
        for (var i = 0; i < result.Length; i++)
            result[i] = matrix is null ? residual[i] : residual.Select((entry, j) => matrix[i, j] * entry).Sum();
    }
}
