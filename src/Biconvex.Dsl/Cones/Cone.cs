namespace Biconvex.Dsl.Cones;

internal enum ConeKind
{
    /// <summary>Nonnegative numbers, which the barrier handles one by one.</summary>
    Orthant,

    SecondOrder,
    Semidefinite,
}

/// <summary>
/// A self-dual cone that holds minus the values of some rows, and their multipliers. Vectors have one entry for each of
/// its rows. It keeps a frame, and with it a scaling for each node: the D of the Newton system.
/// </summary>
internal abstract class Cone(ConePlace place)
{
    /// <summary>The scaling of a direction that a projection removes. It decides that node's step alone.</summary>
    public const double Inactive = 1e20;

    public ConePlace Place => place;

    /// <summary>The inner product of a point and its <see cref="Invert"/>.</summary>
    public abstract int Degree { get; }

    public double[] Scaling { get; } = new double[place.Nodes.Count];

    public static Cone Create(ConePlace place) => place.Kind switch
    {
        ConeKind.SecondOrder => new NormCone(place),
        ConeKind.Semidefinite => new SemidefiniteCone(place),
        _ => throw new ArgumentException("The orthant needs no frame.", nameof(place)),
    };

    /// <summary>The cone's part of a vector over all rows.</summary>
    public Span<double> Of(double[] rows) => rows.AsSpan(place.Rows.Start, place.Rows.Count);

    /// <summary>The cone's part of a vector over all nodes.</summary>
    public Span<double> NodesOf(double[] nodes) => nodes.AsSpan(place.Nodes.Start, place.Nodes.Count);

    /// <summary>Minus the barrier; not finite outside the cone.</summary>
    public abstract double LogDeterminant(ReadOnlySpan<double> point);

    /// <summary>Writes the gradient of <see cref="LogDeterminant"/>.</summary>
    public abstract void Invert(ReadOnlySpan<double> point, Span<double> inverse);

    /// <summary>One over the longest step that stays in the cone; at most 0 if every step does.</summary>
    public abstract double InverseMaxStep(ReadOnlySpan<double> point, ReadOnlySpan<double> direction);

    /// <summary>
    /// Takes the frame and the scaling of Nesterov and Todd's scaling, which maps the multiplier to the slack.
    /// </summary>
    public abstract void Scale(ReadOnlySpan<double> slack, ReadOnlySpan<double> multiplier);

    /// <summary>
    /// Projects onto the cone in place, and takes the frame and the scaling (1 − p) / p of the projection's derivative
    /// p.
    /// </summary>
    public abstract void Project(Span<double> point);

    public abstract void ToNodes(ReadOnlySpan<double> rows, Span<double> nodes);

    public abstract void ToRows(ReadOnlySpan<double> nodes, Span<double> rows);

    /// <summary>Writes the cone's edges, in the order of <see cref="ConePlace.AddEdges"/>.</summary>
    public abstract void WriteEdges(double[] jacobian, Span<double> edges);

    /// <summary>The scaling between two eigenvalues of a projected point. A zero counts as active.</summary>
    protected static double ProjectionScaling(double first, double second)
    {
        var low = Math.Min(first, second);
        var high = Math.Max(first, second);
        return low >= 0 ? 0 : high <= 0 ? Inactive : Math.Min(-low / high, Inactive);
    }
}
