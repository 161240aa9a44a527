namespace Biconvex.Dsl.Tests.Methods.Newton;

/// <summary>
/// Hock and Schittkowski's problem 71, with its sphere as a ball, which is active. The optimum is 17.0140173.
/// </summary>
[BiconvexModel]
internal sealed partial class Hs71
{
    [Variable(Block = 1, Lower = 1, Upper = 5)] public double A = 1;
    [Variable(Block = 2, Lower = 1, Upper = 5)] public double B = 5;
    [Variable(Block = 3, Lower = 1, Upper = 5)] public double C = 5;
    [Variable(Block = 4, Lower = 1, Upper = 5)] public double D = 1;

    [Minimize] public double Value() => A * A * D + A * D * (B + C) + C;
    [Constraint] public bool Product() => A * B * C * D >= 25;
    [Constraint] public bool Ball() => A * A + B * B + C * C + D * D <= 40;
}

/// <summary>Hock and Schittkowski's problem 83, by Colville. The optimum is −30665.53867.</summary>
[BiconvexModel]
internal sealed partial class Hs83
{
    [Variable(Block = 1, Lower = 78, Upper = 102)] public double X1;
    [Variable(Block = 2, Lower = 33, Upper = 45)] public double X2;
    [Variable(Block = 3, Lower = 27, Upper = 45)] public double X3;
    [Variable(Block = 4, Lower = 27, Upper = 45)] public double X4, X5;

    private double U => 85.334407 + 0.0056858 * X2 * X5 + 0.0006262 * X1 * X4 - 0.0022053 * X3 * X5;

    private double W => 9.300961 + 0.0047026 * X3 * X5 + 0.0012547 * X1 * X3 + 0.0019085 * X3 * X4;

    [Minimize] public double Value() => 5.3578547 * X3 * X3 + 0.8356891 * X1 * X5 + 37.293239 * X1 - 40792.141;
    [Constraint] public bool First() => U >= 0 && U <= 92;
    [Constraint]
    public bool Second() => 80.51249 + 0.0071317 * X2 * X5 + 0.0029955 * X1 * X2 + 0.0021813 * X3 * X3 <= 110;
    [Constraint] public bool Third() => W >= 20 && W <= 25;
}

/// <summary>
/// Hock and Schittkowski's problem 37, the largest parcel, with each quantity in units of its own. The optimum is 3456
/// at (24, 12, 12).
/// </summary>
[BiconvexModel]
internal sealed partial class Parcel(double lengthUnit = 1, double rowUnit = 1, double volumeUnit = 1)
{
    [Variable(Block = 1, Lower = 0)] public double Length = 10 / lengthUnit;
    [Variable(Block = 2, Lower = 0)] public double Width = 10;
    [Variable(Block = 3, Lower = 0)] public double Height = 10;

    [Maximize] public double Volume() => volumeUnit * lengthUnit * Length * Width * Height;
    [Constraint] public bool Girth() => rowUnit * (lengthUnit * Length + 2 * Width + 2 * Height) <= rowUnit * 72;
}

/// <summary>Rosenbrock's valley, with x² as a product of two copies. The optimum is 0 at (1, 1, 1).</summary>
[BiconvexModel]
internal sealed partial class Valley
{
    [Variable(Block = 1)] public double X = -1.2;
    [Variable(Block = 2)] public double Copy = -1.2, Y = 1;

    [Minimize] public double Value() => 100 * Square(Y - X * Copy) + Square(1 - X);
    [Constraint] public bool Same() => X == Copy;
}

/// <summary>The nearest pair of complementary vectors, where no constraint qualification holds.</summary>
[BiconvexModel]
internal sealed partial class Complementary(Vector<double> a, Vector<double> b)
{
    [Variable(Block = 1, Lower = 0)] public Vector<double> X { get; } = Draw.Zeros(a.Count);
    [Variable(Block = 2, Lower = 0)] public Vector<double> Y { get; } = Draw.Zeros(a.Count);

    [Minimize] public double Distance() => SumSquares(X - a) + SumSquares(Y - b);
    [Constraint] public bool Apart() => Dot(X, Y) <= 0;
}

/// <summary>The origin is a saddle. The optimum is 0.19, where x = y = ±√0.9.</summary>
[BiconvexModel]
internal sealed partial class Saddle
{
    [Variable(Block = 1)] public double X;
    [Variable(Block = 2)] public double Y;

    [Minimize] public double Value() => Square(X * Y - 1) + 0.1 * (X * X + Y * Y);
}

/// <summary>A bilinear system that is steered to follow a wave.</summary>
[BiconvexModel]
internal sealed partial class Tracking(int steps)
{
    public double First { get; set; } = 1;

    [Variable(Block = 1, Lower = -0.3, Upper = 0.3)] public double[] Gain { get; } = new double[steps];
    [Variable(Block = 2)] public double[] State { get; } = new double[steps + 1];

    [Minimize]
    public double Cost() =>
        Enumerable.Range(0, steps).Sum(t => Square(State[t + 1] - 2 - Math.Sin(t / 2.0)) + Square(Gain[t]));

    [Constraint]
    public IEnumerable<bool> Motion()
    {
        yield return State[0] == First;
        for (var t = 0; t < steps; t++)
            yield return State[t + 1] == 0.9 * State[t] + Gain[t] * State[t] + 0.1;
    }
}

/// <summary>The optimum is the softmax of minus the costs, however near to zero its entries are.</summary>
[BiconvexModel]
internal sealed partial class Entropy(Vector<double> costs)
{
    [Variable(Block = 1, Lower = 0)] public Vector<double> P { get; } = Draw.Zeros(costs.Count) + 1;

    [Minimize] public double FreeEnergy() => Dot(costs, P) + Sum(XLogX(P));
    [Constraint] public bool Whole() => Sum(P) == 1;
}

/// <summary>The optimum is the product of the margins over the total.</summary>
[BiconvexModel]
internal sealed partial class Counts(Matrix<double> counts)
{
    [Variable(Block = 1, Lower = 0)] public Vector<double> U { get; } = Draw.Zeros(counts.RowCount) + 1;
    [Variable(Block = 2, Lower = 0)] public Vector<double> V { get; } = Draw.Zeros(counts.ColumnCount) + 1;

    [Minimize] public double Divergence() => Sum(KlDivergence(counts, U.OuterProduct(V)));
}

/// <summary>The optimum, −1 at x = y = 1, is on the edge of the power's domain.</summary>
[BiconvexModel]
internal sealed partial class Edge
{
    [Variable(Block = 1)] public double X = 3;
    [Variable(Block = 2)] public double Y = 1;

    [Minimize] public double Value() => Math.Pow(X - Y, 1.5) + (X - Y) + Square(Y - 1) - 1;
}
