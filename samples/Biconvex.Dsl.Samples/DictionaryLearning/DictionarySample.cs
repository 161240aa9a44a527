using System.CommandLine;
using Biconvex.Dsl.Samples.Data;
using Biconvex.Dsl.Samples.Pictures;
using Biconvex.Dsl.Samples.Shell;

namespace Biconvex.Dsl.Samples.DictionaryLearning;

internal sealed class DictionarySample : Sample
{
    private readonly Option<int> patterns = Between("--patterns", "The size of the dictionary.", 24, 1, 256);
    private readonly Option<double> sparsity = Between("--sparsity", "The price of using a pattern.", 5.0, 0.01, 100);
    private readonly Option<int> digits = Between("--digits", "The number of digits to learn from.", 1797, 12, 1797);
    private readonly Option<int> starts = Starts(1);

    public DictionarySample() : base("dictionary", "Learn patterns of which each digit needs only a few.") =>
        Accept(patterns, sparsity, digits, starts);

    public override void Run(ParseResult parsed, Session session)
    {
        var all = Digits.Load();
        var signals = all.SubMatrix(0, parsed.GetValue(digits), 0, all.ColumnCount);
        var size = parsed.GetValue(patterns);
        session.Output.WriteLine($"Learning {size} patterns from {signals.RowCount} digits");

        var model = new SparseDictionary(signals, size, parsed.GetValue(sparsity));
        var result = session.Solve(model.Solve, parsed.GetValue(starts));

        var used = model.Codes.Enumerate().Count(code => code != 0) / (double)signals.RowCount;
        session.Output.WriteLine(
            $"A digit uses {used:F1} of the {size} patterns on average; its other codes are exactly zero.");
        session.Save("dictionary.png", path => Figure.Save(path, columns: 3,
            Panels.Tiles(
                "The patterns: red is positive, blue negative",
                model.Patterns,
                Digits.Side,
                across: (int)Math.Ceiling(Math.Sqrt(1.4 * size))),
            Panels.Rebuilt(signals, model.Codes * model.Patterns, Digits.Side),
            Panels.Convergence(result)));
    }
}
