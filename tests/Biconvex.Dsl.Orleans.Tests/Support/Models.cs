using static Biconvex.Dsl.Tests.Draw;

namespace Biconvex.Dsl.Tests;

[BiconvexModel]
public partial class Regression(Matrix<double> inputs, Vector<double> outputs)
{
    [Variable] public Vector<double> Weights { get; } = Zeros(inputs.ColumnCount);

    [Minimize] public double Error() => SumSquares(inputs * Weights - outputs);
}

[BiconvexModel]
public partial class Lasso(Matrix<double> inputs, Vector<double> outputs, double shrink)
{
    [Variable] public Vector<double> Weights { get; } = Zeros(inputs.ColumnCount);

    [Minimize] public double Error() => SumSquares(inputs * Weights - outputs) + shrink * SumAbs(Weights);
}

[BiconvexModel]
public partial class Mixture(Matrix<double> inputs, Vector<double> outputs)
{
    [Variable(Lower = 0)] public Vector<double> Weights { get; } = Zeros(inputs.ColumnCount);

    [Minimize] public double Error() => SumSquares(inputs * Weights - outputs);
    [Constraint] public bool AddsUp() => Weights.Sum() == 1;
}

[BiconvexModel]
public partial class Median(Matrix<double> inputs, Vector<double> outputs, double shrink = 0)
{
    [Variable] public Vector<double> Weights { get; } = Zeros(inputs.ColumnCount);

    [Minimize] public double Error() => SumAbs(inputs * Weights - outputs) + shrink * SumAbs(Weights);
}

/// <summary>Each row is an example times its label.</summary>
[BiconvexModel]
public partial class Logistic(Matrix<double> examples, double ridge)
{
    [Variable] public Vector<double> Weights { get; } = Zeros(examples.ColumnCount);

    [Maximize] public double Likelihood() => -Sum(Softplus(-(examples * Weights))) - ridge * SumSquares(Weights);
}

[BiconvexModel]
public partial class Margin(Matrix<double> examples, double ridge)
{
    [Variable] public Vector<double> Weights { get; } = Zeros(examples.ColumnCount);

    [Minimize] public double Loss() => Sum(Pos(1 - examples * Weights)) + ridge * SumSquares(Weights);
}

/// <summary>The least ball round some points.</summary>
[BiconvexModel]
public partial class Ball(Matrix<double> points)
{
    [Variable] public Vector<double> Centre { get; } = Zeros(points.ColumnCount);
    [Variable] public double Radius;

    [Minimize] public double Size() => Radius;

    [Constraint]
    public IEnumerable<bool> Covers()
    {
        for (var i = 0; i < points.RowCount; i++)
            yield return Norm2(Centre - points.Row(i)) <= Radius;
    }
}

/// <summary>One scenario of a plan in two stages: stock is bought before the demand is known.</summary>
[BiconvexModel]
public partial class Newsvendor(Vector<double> demands, double unit = 1)
{
    [Variable(Lower = 0)] public Vector<double> Stock { get; } = Zeros(demands.Count);
    [Variable(Lower = 0)] public Vector<double> Sales { get; } = Zeros(demands.Count);

    [Maximize] public double Profit() => (3 * Sales.Sum() - Stock.Sum()) / unit;
    [Constraint] public bool InStock() => Sales <= Stock;
    [Constraint] public bool InDemand() => Sales <= demands;
}

[BiconvexModel]
public partial class Interval(double least, double most, double cost)
{
    [Variable] public double X;
    [Variable] public double Y;

    [Minimize] public double Cost() => cost * X + Square(Y - 1);
    [Constraint] public bool Within() => X + Y >= least && X + Y <= most && Y == 1;
}

/// <summary>A rectangle of some area, whose width is the same for all.</summary>
[BiconvexModel]
public partial class Rectangle(double area)
{
    [Variable(Block = 1, Lower = 0.1, Upper = 50)] public double Width;
    [Variable(Block = 2, Lower = 0.1, Upper = 50)] public double Depth;

    [Minimize] public double Fence() => Width + Depth;
    [Constraint] public bool Area() => Width * Depth >= area;
}

[BiconvexModel]
public partial class Entropy(Vector<double> costs)
{
    [Variable(Lower = 0)] public Vector<double> Shares { get; } = Zeros(costs.Count);

    [Minimize] public double Energy() => costs * Shares + Sum(XLogX(Shares));
    [Constraint] public bool AddsUp() => Shares.Sum() == 1;
}

[BiconvexModel]
public partial class Nmf(Matrix<double> data, int rank)
{
    [Variable(Block = 1, Lower = 0)] public Matrix<double> W { get; } = Zeros(data.RowCount, rank);
    [Variable(Block = 2, Lower = 0)] public Matrix<double> H { get; } = Zeros(rank, data.ColumnCount);

    [Minimize] public double Error() => SumSquares(data - W * H);
}

[BiconvexModel]
public partial class RobustNmf(Matrix<double> data, int rank)
{
    [Variable(Block = 1, Lower = 0)] public Matrix<double> W { get; } = Zeros(data.RowCount, rank);
    [Variable(Block = 2, Lower = 0)] public Matrix<double> H { get; } = Zeros(rank, data.ColumnCount);

    [Minimize] public double Error() => Sum(Huber(data - W * H, 0.02));
}

/// <summary>A product that may not overshoot the data, so that every row couples the two factors.</summary>
[BiconvexModel]
public partial class Underfit(Matrix<double> data, int rank)
{
    [Variable(Block = 1, Lower = 0)] public Matrix<double> W { get; } = Zeros(data.RowCount, rank);
    [Variable(Block = 2, Lower = 0)] public Matrix<double> H { get; } = Zeros(rank, data.ColumnCount);

    [Minimize] public double Error() => SumSquares(data - W * H);
    [Constraint] public bool Under() => W * H <= data + 0.01;
}

[BiconvexModel]
public partial class MedianNmf(Matrix<double> data, int rank)
{
    [Variable(Block = 1, Lower = 0)] public Matrix<double> W { get; } = Zeros(data.RowCount, rank);
    [Variable(Block = 2, Lower = 0)] public Matrix<double> H { get; } = Zeros(rank, data.ColumnCount);

    [Minimize] public double Error() => SumAbs(data - W * H);
}

[BiconvexModel]
public partial class Coding(Matrix<double> data, int rank)
{
    [Variable(Block = 1)] public Matrix<double> Codes { get; } = Zeros(data.RowCount, rank);
    [Variable(Block = 2)] public Matrix<double> Words { get; } = Zeros(rank, data.ColumnCount);

    [Minimize] public double Error() => SumSquares(data - Codes * Words) + 0.1 * SumAbs(Codes);

    [Constraint]
    public IEnumerable<bool> InBalls()
    {
        for (var k = 0; k < rank; k++)
            yield return Norm2(Words.Row(k)) <= 1;
    }
}

[BiconvexModel]
public partial class KMeans(Matrix<double> points, int clusters)
{
    [Variable(Block = 1, Lower = 0)] public Matrix<double> Shares { get; } = Zeros(points.RowCount, clusters);
    [Variable(Block = 2)] public Matrix<double> Centres { get; } = Zeros(clusters, points.ColumnCount);

    [Minimize]
    public double Spread()
    {
        var sum = 0.0;
        for (var i = 0; i < points.RowCount; i++)
        {
            for (var k = 0; k < clusters; k++)
                sum += Shares[i, k] * SumSquares(points.Row(i) - Centres.Row(k));
        }
        return sum;
    }

    [Constraint] public bool Assigned() => Equal(Shares.RowSums(), 1);
}

public readonly record struct Rating(int User, int Item, double Stars);

[BiconvexModel]
public partial class Ratings(Rating[] seen, int users, int items, int rank, double ridge, double traitRidge)
{
    [Variable(Block = 1)] public Matrix<double> Taste { get; } = Zeros(users, rank);
    [Variable(Block = 2)] public Matrix<double> Trait { get; } = Zeros(items, rank);

    [Minimize]
    public double Loss() => seen.Sum(rating => Square(Taste.Row(rating.User) * Trait.Row(rating.Item) - rating.Stars))
        + ridge * SumSquares(Taste) + traitRidge * SumSquares(Trait);
}

[BiconvexModel]
public partial class Tank(double wanted)
{
    [Variable] public double Level;
    [Variable] public double Flow;

    [Minimize] public double Miss() => Square(Level - wanted) + Square(Flow - Level);
}

[BiconvexModel]
public partial class Plant(List<Tank> tanks)
{
    [Part] public List<Tank> Tanks { get; } = tanks;

    [Minimize] public double Miss() => Tanks.Sum(tank => tank.Miss());
}
