namespace Biconvex.Dsl.Tests.Optimality;

/// <summary>Models of a few variables, whose sizes and derivatives can be read off.</summary>
public static partial class TinyModels
{
    [BiconvexModel]
    public partial class Plane(double slopeOfX, double slopeOfY)
    {
        [Variable] public double X, Y;

        [Minimize] public double Cost() => slopeOfX * X + slopeOfY * Y;
    }

    [BiconvexModel]
    public partial class Trough
    {
        [Variable] public double X, Y;

        [Minimize] public double Cost() => Square(X - Y);
    }

    /// <summary>Z is not in the row.</summary>
    [BiconvexModel]
    public partial class HalfPlane(double coefficient, double limit)
    {
        [Variable] public double X, Y, Z;

        [Minimize] public double Cost() => Square(X) + Square(Y) + Square(Z);
        [Constraint] public bool Below() => coefficient * X + coefficient * Y <= limit;
    }

    /// <summary>Its rows are plain bounds.</summary>
    [BiconvexModel]
    public partial class Interval(double lower, double upper)
    {
        [Variable] public double X;

        [Minimize] public double Cost() => Square(X - 2);
        [Constraint] public bool AtLeast() => X >= lower;
        [Constraint] public bool AtMost() => X <= upper;
    }

    [BiconvexModel]
    public partial class LogBarrier(double edge)
    {
        [Variable] public double X;

        [Minimize] public double Cost() => X - Math.Log(X - edge);
    }

    /// <summary>Each entry is best at 1 / e. At 0 its derivative is −∞.</summary>
    [BiconvexModel]
    public partial class Entropies
    {
        [Variable(Lower = 0)] public double[] X = new double[3];

        [Minimize] public double Cost() => XLogX(X[0]) + XLogX(X[1]) + XLogX(X[2]);
    }

    [BiconvexModel]
    public partial class WithoutObjective
    {
        [Variable(Block = 1)] public double X;
        [Variable(Block = 2)] public double Y;

        [Constraint] public bool Below() => X * Y <= 1;
    }
}
