using Biconvex.Dsl.Tests.Evaluation;

namespace Biconvex.Dsl.Tests.Solving;

/// <summary>A held variable is data, to every kernel and every heuristic.</summary>
public partial class HoldTests
{
    private static readonly Matrix<double> Table = Draw.Matrix(30, 20, seed: 1);

    public static TheoryData<Type> Kinds => LossTests.Kinds;

    [Theory, MemberData(nameof(Kinds))]
    public void EachVariableOfEachKernelCanBeHeld(Type kind)
    {
        IBiconvexModel Create() => (IBiconvexModel)Activator.CreateInstance(kind, 21, 13)!;
        foreach (var name in Models.Bind(Create()).Variables.Select(variable => variable.Name))
            AssertSolvedAround(Create(), name);
    }

    [Theory]
    [InlineData("W")]
    [InlineData("H")]
    public void APenalisedFactorIsNotBalancedAgainstAHeldOne(string held)
    {
        var model = new Ridge();
        var result = AssertSolvedAround(model, held);
        var (data, known) = held == "H" ? (Table, model.H) : (Table.Transpose(), model.W.Transpose());
        var gram = known.TransposeAndMultiply(known) + Matrix<double>.Build.DenseIdentity(3);
        var best = data.TransposeAndMultiply(known) * gram.Inverse();
        Assert.Equal(SumSquares(data - best * known) + SumSquares(best) + SumSquares(known), result.Objective, 1e-4);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(7)]
    [InlineData(19)]
    public void AnyMemberOfACollectionCanBeHeld(int index)
    {
        var model = new Listed();
        AssertSolvedAround(model, $"Users[{index}]", () => [.. model.Users[index]]);
        AssertSolvedAround(model, $"Items[{index}]", () => [.. model.Items[index]]);
    }

    private static SolveResult AssertSolvedAround(IBiconvexModel model, string held) =>
        AssertSolvedAround(model, held, () =>
        {
            var problem = Models.Bind(model);
            return [.. problem.Variables.Single(variable => variable.Name == held).In(problem.Current)];
        });

    private static SolveResult AssertSolvedAround(IBiconvexModel model, string held, Func<double[]> read)
    {
        // A whole sweep first, so that the held value keeps to its rows.
        model.Solve(new() { MaxSweeps = 2 });
        var before = read();
        var result = model.Solve(new() { Hold = [held] });
        Assert.True(result.IsSolved, $"{held}: {result}");
        Assert.Equal(before, read());
        Assert.Equal(1, Models.Bind(model).Model.OwnObjective() / result.Objective, 1e-10);
        return result;
    }

    [BiconvexModel]
    public partial class Ridge
    {
        [Variable(Block = 1)] public Matrix<double> W { get; } = Draw.Zeros(30, 3);
        [Variable(Block = 2)] public Matrix<double> H { get; } = Draw.Zeros(3, 20);

        [Minimize] public double Loss() => SumSquares(Table - W * H) + SumSquares(W) + SumSquares(H);
    }

    [BiconvexModel]
    public partial class Listed
    {
        [Variable(Block = 1)] public List<Vector<double>> Users { get; } = [.. Draw.Zeros(30, 3).EnumerateRows()];
        [Variable(Block = 2)] public List<Vector<double>> Items { get; } = [.. Draw.Zeros(20, 3).EnumerateRows()];

        [Minimize]
        public double Loss() =>
            Table.EnumerateIndexed().Sum(cell => Square(cell.Item3 - Users[cell.Item1] * Items[cell.Item2]))
            + Users.Sum(user => SumSquares(user)) + Items.Sum(item => SumSquares(item));
    }
}
