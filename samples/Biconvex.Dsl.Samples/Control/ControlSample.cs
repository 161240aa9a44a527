using System.CommandLine;
using Biconvex.Dsl.Samples.Pictures;
using Biconvex.Dsl.Samples.Shell;
using MathNet.Numerics.Distributions;
using ScottPlot;

namespace Biconvex.Dsl.Samples.Control;

internal sealed class ControlSample : Sample
{
    private const int PeriodsPerDay = 48;
    private const double FirstTemperature = 24;

    private readonly Option<int> hours = Between("--hours", "How long to run the controller.", 48, 1, 24 * 365);

    public ControlSample() : base("control", "Cool an office at the least cost, planning again every half hour.") =>
        Accept(hours);

    public override void Run(ParseResult parsed, Session session)
    {
        session.Output.WriteLine(
            $"Cooling an office for {parsed.GetValue(hours)} hours, planning a day ahead every half hour");
        var forecast = new Period[PeriodsPerDay];
        var random = new Random(1);
        var log = new List<Step>();
        var model = new Cooling(forecast) { Now = FirstTemperature };
        var plans = session.Repeat(2 * parsed.GetValue(hours), interrupt =>
        {
            // Solve reads the data afresh, and starts from its last answer.
            for (var ahead = 0; ahead < forecast.Length; ahead++)
                forecast[ahead] = Forecast(log.Count + ahead);
            var result = model.Solve(cancellationToken: interrupt);

            // Only the plan's first move is made, and the weather is never quite as forecast.
            model.Now = Cooling.Next(model.Now, Normal.Sample(random, forecast[0].Outside, 1), model.Airflow[0]);
            log.Add(new(forecast[0], model.Airflow[0], model.Now));
            return result;
        });

        var median = plans.Select(plan => plan.Elapsed).Order().ElementAt(plans.Count / 2);
        session.Output.WriteLine(
            $"Solved {plans.Count(plan => plan.IsSolved)} of {plans.Count} plans, "
            + $"the median one in {median.TotalMilliseconds:F1} ms.");
        session.Output.WriteLine(
            $"The power cost {log.Sum(step => step.Period.Price * Cooling.Power(step.Airflow)):F2}. "
            + $"A thermostat would have paid {ThermostatBill(log):F2}.");
        session.Output.WriteLine(
            $"The office was at most {log.Max(step => Pos(step.Inside - step.Period.Warmest)):F2} degrees too warm.");
        session.Save(
            "control.png",
            path => Figure.Save(path, columns: 1, new PixelSize(1100, 360), DrawTemperatures(log), DrawSchedule(log)));
    }

    private static Period Forecast(int period)
    {
        var hour = period % PeriodsPerDay / 2.0;
        return new(
            Outside: 29 + 6 * Math.Cos(2 * Math.PI * (hour - 15) / 24),
            Price: hour is >= 13 and < 19 ? 0.9 : 0.2,
            Warmest: hour is >= 8 and < 18 ? 24 : 29);
    }

    /// <summary>The cost of cooling, at each moment, just enough to stay under the limit.</summary>
    private static double ThermostatBill(List<Step> log)
    {
        var inside = FirstTemperature;
        var bill = 0.0;
        foreach (var period in log.Select(step => step.Period))
        {
            var off = Cooling.Next(inside, period.Outside, 0);
            var on = Cooling.Next(inside, period.Outside, 1);
            var airflow = Math.Clamp((off - period.Warmest) / (off - on), 0, 1);
            inside = Cooling.Next(inside, period.Outside, airflow);
            bill += period.Price * Cooling.Power(airflow);
        }
        return bill;
    }

    private static Plot DrawTemperatures(List<Step> log)
    {
        var plot = OverTime("The office is cooled early, while power is cheap", "°C", log);
        plot.Line("outside", Figure.Colour(1), log.Select(step => step.Period.Outside), Hours(log));
        plot.Line("limit", Colors.Gray, log.Select(step => step.Period.Warmest), Hours(log)).ConnectStyle =
            ConnectStyle.StepHorizontal;
        plot.Line(
            "inside",
            Figure.Colour(0),
            log.Select(step => step.Inside).Prepend(FirstTemperature),
            Hours(log).Append(log.Count / 2.0));
        return plot;
    }

    private static Plot DrawSchedule(List<Step> log)
    {
        var plot = OverTime("The schedule", "airflow and price", log);
        plot.Line("price", Figure.Colour(3), log.Select(step => step.Period.Price), Hours(log)).ConnectStyle =
            ConnectStyle.StepHorizontal;
        plot.Line("airflow", Figure.Colour(0), log.Select(step => step.Airflow), Hours(log)).ConnectStyle =
            ConnectStyle.StepHorizontal;
        return plot;
    }

    private static IEnumerable<double> Hours(List<Step> log) => log.Select((_, period) => period / 2.0);

    private static Plot OverTime(string title, string up, List<Step> log)
    {
        var plot = Figure.Panel(title, "hour", up);
        plot.Layout.Fixed(new PixelPadding(left: 70, right: 20, bottom: 55, top: 45));
        plot.Axes.Bottom.TickGenerator = new ScottPlot.TickGenerators.NumericAutomatic { TargetTickCount = 12 };
        plot.Axes.SetLimitsX(0, log.Count / 2.0);
        plot.ShowLegend(Alignment.UpperLeft);
        return plot;
    }

    private sealed record Step(Period Period, double Airflow, double Inside);
}
