namespace Biconvex.Dsl.Certification;

/// <summary>Unknowns that are not negative.</summary>
internal sealed class Orthant(int size) : Cone(size)
{
    private readonly double[] _ratios = new double[size];

    public override int Degree => Size;

    public override void SetCentre(Span<double> y) => y.Fill(1);

    public override void Linearize(ReadOnlySpan<double> y, ReadOnlySpan<double> s, Action<int, int, double> entry)
    {
        for (var i = 0; i < Size; i++)
            entry(i, i, _ratios[i] = s[i] / y[i]);
    }

    public override void Aim(ReadOnlySpan<double> y, ReadOnlySpan<double> s, ReadOnlySpan<double> dy, ReadOnlySpan<double> ds, double mu, Span<double> aim)
    {
        for (var i = 0; i < Size; i++)
            aim[i] = (mu - dy[i] * ds[i]) / y[i] - s[i];
    }

    public override void SubtractProduct(ReadOnlySpan<double> dy, Span<double> from)
    {
        for (var i = 0; i < Size; i++)
            from[i] -= _ratios[i] * dy[i];
    }

    public override double Reach(ReadOnlySpan<double> point, ReadOnlySpan<double> step)
    {
        var reach = double.PositiveInfinity;
        for (var i = 0; i < Size; i++)
        {
            if (step[i] < 0)
                reach = Math.Min(reach, -point[i] / step[i]);
        }
        return reach;
    }
}
