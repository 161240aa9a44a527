namespace Biconvex.Dsl.Samples.Control;

/// <summary>
/// What is known of one half hour: the weather, the price of power, and how warm the office may get by its end.
/// </summary>
internal readonly record struct Period(double Outside, double Price, double Warmest);

/// <summary>
/// Plans a day of cooling. The heat removed is airflow times a difference of temperatures, so the physics is bilinear.
/// </summary>
[BiconvexModel]
internal sealed partial class Cooling(Period[] forecast)
{
    private const double SupplyAir = 12, Coolest = 20, FineForDiscomfort = 5;

    /// <summary>The temperature that was just measured.</summary>
    public double Now { get; set; }

    [Variable(Block = 1, Lower = 0, Upper = 1)]
    public double[] Airflow { get; } = new double[forecast.Length];

    [Variable(Block = 2)]
    public double[] Temperature { get; } = new double[forecast.Length + 1];

    public static double Next(double inside, double outside, double airflow) =>
        inside + 0.03 * (outside - inside) + 0.06 * airflow * (SupplyAir - inside);

    public static double Power(double airflow) => airflow + Square(airflow);

    [Minimize]
    public double Cost() => Enumerable.Range(0, forecast.Length).Sum(t =>
        forecast[t].Price * Power(Airflow[t])
        + FineForDiscomfort * (Pos(Temperature[t + 1] - forecast[t].Warmest) + Pos(Coolest - Temperature[t + 1])));

    [Constraint]
    public IEnumerable<bool> Physics()
    {
        yield return Temperature[0] == Now;
        for (var t = 0; t < forecast.Length; t++)
            yield return Temperature[t + 1] == Next(Temperature[t], forecast[t].Outside, Airflow[t]);
    }
}
