using System.CommandLine;
using Biconvex.Dsl.Samples.Pictures;
using Biconvex.Dsl.Samples.Shell;
using MathNet.Numerics.Distributions;
using ScottPlot;

namespace Biconvex.Dsl.Samples.Deconvolution;

internal sealed class DeconvolutionSample : Sample
{
    // A bump that fills its window. With room to spare, a later pulse and earlier spikes would fit just as well.
    private static readonly Vector<double> TruePulse =
        Vector<double>.Build.Dense(9, time => Math.Sin(Math.PI * (time + 1) / 10));

    private static readonly Vector<double> TrueSpikes =
        Vector<double>.Build.DenseOfIndexed(
            100, new[] { (6, 1.0), (27, 0.6), (34, 1.4), (58, 0.8), (77, 1.2), (82, 0.7) });

    private readonly Option<double> noise =
        Between("--noise", "The standard deviation of the noise in the recording.", 0.02, 0, 1);
    private readonly Option<int> starts = Starts(16);

    public DeconvolutionSample() : base("deconvolve", "Recover spikes, and the unknown pulse that blurred them.") =>
        Accept(noise, starts);

    public override void Run(ParseResult parsed, Session session)
    {
        var random = new Random(1);
        var recording = Convolve(TrueSpikes, TruePulse)
            .Map(value => Normal.Sample(random, value, parsed.GetValue(noise)), Zeros.Include);
        session.Output.WriteLine(
            $"Deblurring {recording.Count} noisy samples, with a pulse of {TruePulse.Count} samples and unknown shape");

        var model = new BlindDeconvolution(recording, TruePulse.Count, sparsity: 0.05, smoothness: 0.2);
        var result = session.Solve(model.Solve, parsed.GetValue(starts));

        static string Places(Vector<double> spikes) =>
            string.Join(", ", Enumerable.Range(0, spikes.Count).Where(time => spikes[time] > 0.25));
        session.Output.WriteLine($"True spikes at  {Places(TrueSpikes)}");
        session.Output.WriteLine($"Found spikes at {Places(model.Spikes)}");
        session.Save("deconvolve.png", path => Figure.Save(path, columns: 2, new PixelSize(640, 400),
            Compare("The recording", "given", recording, "fitted", Convolve(model.Spikes, model.Pulse)),
            Compare("The spikes", "true", TrueSpikes, "recovered", model.Spikes),
            Compare("The pulse", "true", TruePulse, "recovered", model.Pulse),
            Panels.Convergence(result)));
    }

    private static Plot Compare(
        string title, string knownName, Vector<double> known, string foundName, Vector<double> found)
    {
        var plot = Figure.Panel(title, "time");
        plot.Line(foundName, Figure.Colour(0), found);
        var dots = plot.Line(knownName, Figure.Colour(1), known);
        dots.LineWidth = 0;
        dots.MarkerSize = 5;
        plot.ShowLegend(Alignment.UpperRight);
        plot.Axes.Margins(0.03, 0.15);
        return plot;
    }
}
