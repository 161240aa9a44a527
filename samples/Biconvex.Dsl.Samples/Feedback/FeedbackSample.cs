using System.CommandLine;
using Biconvex.Dsl.Samples.Pictures;
using Biconvex.Dsl.Samples.Shell;
using MathNet.Numerics.OdeSolvers;
using ScottPlot;

namespace Biconvex.Dsl.Samples.Feedback;

internal sealed class FeedbackSample : Sample
{
    // Two carts in a row, on springs and with hardly any friction. The state is both positions, then both speeds.
    private static readonly Matrix<double> A =
        Matrix<double>.Build.DenseOfRowArrays([0, 0, 1, 0], [0, 0, 0, 1], [-2, 1, -0.02, 0], [1, -1, 0, -0.02]);

    // A motor can push each cart.
    private static readonly Matrix<double> B = Matrix<double>.Build.DenseOfRowArrays([0, 0], [0, 0], [1, 0], [0, 1]);

    // The second cart's position is not measured.
    private static readonly Matrix<double> C =
        Matrix<double>.Build.DenseOfRowArrays([1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]);

    private static readonly string[] Sensors = ["position of cart 1", "speed of cart 1", "speed of cart 2"];

    private readonly Option<double> rate =
        Between("--rate", "How fast a disturbance must die away, per second.", 0.15, 0.01, 10);
    private readonly Option<int> starts = Starts(4);

    public FeedbackSample() : base("feedback", "Find the smallest gains that damp two carts on springs.") =>
        Accept(rate, starts);

    public override void Run(ParseResult parsed, Session session)
    {
        var wanted = parsed.GetValue(rate);
        session.Output.WriteLine($"Damping two carts on springs, so that a disturbance dies away at rate {wanted}");

        var model = new OutputFeedback(A, B, C, wanted);
        session.Solve(model.Solve, parsed.GetValue(starts));

        foreach (var (motor, sensor, gain) in model.K.EnumerateIndexed().Where(entry => entry.Item3 != 0))
            session.Output.WriteLine($"  motor {motor + 1}: {gain,7:F4} times the {Sensors[sensor]}");
        session.Output.WriteLine(
            $"By the eigenvalues, the slowest mode decays at rate {SlowestRate(model.ClosedLoop):F4}; "
            + $"without feedback, {SlowestRate(A):F4}.");
        session.Save(
            "feedback.png",
            path => Figure.Save(path, columns: 2, DrawPoles(model.ClosedLoop, wanted), DrawResponse(model.ClosedLoop)));
    }

    private static double SlowestRate(Matrix<double> system) => -system.Evd().EigenValues.Max(pole => pole.Real);

    private static Plot DrawPoles(Matrix<double> closedLoop, double rate)
    {
        var plot = Figure.Panel("Poles", "real part", "imaginary part");
        void Mark(string legend, Matrix<double> system, Color colour)
        {
            var poles = plot.Add.ScatterPoints(
                system.Evd().EigenValues.Select(pole => new Coordinates(pole.Real, pole.Imaginary)).ToArray(), colour);
            poles.LegendText = legend;
            poles.MarkerSize = 11;
        }

        plot.Add.VerticalLine(-rate, width: 2, Colors.Gray, LinePattern.Dashed).LegendText = "the rate asked for";
        Mark("without feedback", A, Figure.Colour(1));
        Mark("with feedback", closedLoop, Figure.Colour(0));
        plot.Axes.Margins(0.5, 0.2);
        plot.ShowLegend(Alignment.MiddleCenter);
        return plot;
    }

    private static Plot DrawResponse(Matrix<double> closedLoop)
    {
        const int Seconds = 40, Steps = 800;
        var plot = Figure.Panel("Cart 2, pulled aside and let go", "seconds", "position");
        void Trace(string legend, Matrix<double> system, Color colour)
        {
            var states = RungeKutta.FourthOrder(
                Vector<double>.Build.Dense([0, 1, 0, 0]), 0, Seconds, Steps + 1, (_, state) => system * state);
            plot.Line(
                legend,
                colour,
                states.Select(state => state[1]),
                states.Select((_, step) => (double)step * Seconds / Steps));
        }

        Trace("without feedback", A, Figure.Colour(1));
        Trace("with feedback", closedLoop, Figure.Colour(0));
        plot.ShowLegend(Alignment.UpperRight);
        return plot;
    }
}
