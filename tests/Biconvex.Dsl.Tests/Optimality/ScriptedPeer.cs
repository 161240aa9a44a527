using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Tests.Optimality;

/// <summary>Stands for one more part of a sum, which shares the first variable. By default it adds nothing.</summary>
internal sealed class ScriptedPeer : Peers
{
    public override int Count => 2;

    /// <summary>What it adds to every exchange of so many sums.</summary>
    public double[][] Sums { get; init; } = [];

    /// <summary>Whether it says yes to every <see cref="Peers.Any"/>, and so no to every All.</summary>
    public bool Objects { get; init; }

    /// <summary>Whether the part under test has done so.</summary>
    public bool HasHeardObjection { get; private set; }

    /// <summary>What it adds to the shared entry of every derivative.</summary>
    public double Derivative { get; init; }

    /// <summary>The shared entry of every vector, if it is the owner.</summary>
    public double? Owned { get; init; }

    /// <summary>Its bound on the shared variable.</summary>
    public double Upper { get; init; } = double.PositiveInfinity;

    /// <summary>Its objective at the point that is being visited.</summary>
    public Func<double> Cost { get; set; } = () => 0;

    public override void Reduce(Span<double> sums, Span<double> maxima = default)
    {
        foreach (var own in Sums)
        {
            for (var i = 0; i < own.Length && own.Length == sums.Length; i++)
                sums[i] += own[i];
        }
        foreach (ref var maximum in maxima)
        {
            HasHeardObjection |= maximum == 1;
            maximum = Objects ? Math.Max(maximum, 1) : maximum;
        }
    }

    public override void Collect(Span<double> derivatives) => derivatives[0] += Derivative;

    public override void Broadcast(Span<double> vector) => vector[0] = Owned ?? vector[0];

    public override void Narrow(Treatment bounds) => bounds.Upper[0] = Math.Min(bounds.Upper[0], Upper);

    public override PointValue Total(PointValue own) => own with { Objective = own.Objective + Cost() };
}
