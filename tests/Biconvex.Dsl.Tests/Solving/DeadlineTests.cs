using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Tests.Solving;

/// <summary>Each long piece of work looks at the deadline by itself. No test here reads a clock.</summary>
public partial class DeadlineTests
{
    private const long Plenty = 1L << 40;

    /// <summary>Each prepares a piece of work, and returns it.</summary>
    private static readonly Dictionary<string, Func<Action>> Work = new()
    {
        ["the semidefiniteness check"] = () => () => DataConditions.Semidefinite(Covariance(), 1, "Q", ""),
        ["the root"] = () => () => MatrixRoot.Of(Covariance(), "Q"),
        ["the dense factorisation"] = () => () => _ = new PivotedCholesky(Covariance().Dense.ToArray(), 100),
        ["Jacobi's method"] = () => () => MaxEigenvalue(Draw.Matrix(10, 10, seed: 1)),
        ["the tridiagonal method"] = () => () => new Tridiagonal(100).Reduce(Covariance().Dense.ToArray()),
        ["a product"] = () => () => DenseProduct.Set(Square(), Square(), Square(), threads: 2),
        ["the ordering"] = () =>
        {
            var graph = new Graph(30, Clique(30), WorkArrays.Fresh);
            return () => MinimumDegree.Order(graph, [], long.MaxValue, WorkArrays.Fresh);
        },
        ["the sparse factorisation"] = () =>
        {
            var factor = new SparseLdl(LdlPattern.Analyze(30, Clique(30), [], long.MaxValue)!, WorkArrays.Fresh);
            return () => factor.Factor([.. Enumerable.Repeat(1.0, 30)], new double[Clique(30).Length]);
        },
        ["the Hessian's analysis"] = () =>
        {
            var sparsity = Sparsity.Analyze(new(Models.Bind(new Chain())), 1_000_000)!;
            return () => HessianPlan.Create(sparsity.Graph, sparsity.GradientPlan, Chain.Length, 1_000_000);
        },
        ["a loop of the model"] = () => () => Models.Bind(new Chain()),
    };

    public static TheoryData<string> WorkNames => [.. Work.Keys];

    [BiconvexModel]
    public partial class Chain
    {
        public const int Length = 1000;

        [Variable(Block = 1)] public double[] X { get; } = new double[Length];

        [Minimize] public double Cost() => Enumerable.Range(1, Length - 1).Sum(i => Math.Exp(X[i] - X[i - 1]));
    }

    [Theory, MemberData(nameof(WorkNames))]
    public void LongWorkEndsOnceTheGraceIsOver(string name)
    {
        var work = Work[name]();
        using (Deadline.Enforce(() => true))
        {
            UseUpTheGrace();
            Assert.Throws<DeadlineException>(work);
        }
        work();
    }

    [Fact]
    public void ADeadlineThatHasNotPassedIsAskedAgainAndAgain()
    {
        var looks = 0;
        using var deadline = Deadline.Enforce(() => ++looks < 0);
        for (var poll = 0; poll < 5; poll++)
            Deadline.Poll(Plenty);
        Assert.Equal(5, looks);
    }

    [Fact]
    public void ASuspensionLastsOnlyForItsScope()
    {
        using var deadline = Deadline.Enforce(() => true);
        UseUpTheGrace();
        using (Deadline.Suspend())
        {
            Deadline.Poll(Plenty);
            Deadline.Poll(Plenty);
        }
        Assert.Throws<DeadlineException>(() => Deadline.Poll(1));
    }

    private static void UseUpTheGrace()
    {
        Deadline.Poll(Plenty);
        Assert.Throws<DeadlineException>(() => Deadline.Poll(Plenty));
    }

    private static DataView Covariance() =>
        DataView.Of(Matrix<double>.Build.Dense(100, 100, (i, j) => Math.Pow(0.9, Math.Abs(i - j))), "Q");

    private static StridedMatrix Square() => new(new double[256 * 256], 0, 256, 256, 1, 256);

    private static Edge[] Clique(int count) =>
        [.. Enumerable.Range(0, count).SelectMany(to => Enumerable.Range(0, to), (to, source) => new Edge(source, to))];
}
