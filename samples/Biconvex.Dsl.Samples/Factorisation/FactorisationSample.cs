using System.CommandLine;
using Biconvex.Dsl.Samples.Data;
using Biconvex.Dsl.Samples.Pictures;
using Biconvex.Dsl.Samples.Shell;
using Biconvex.Dsl.Samples.Tables;

namespace Biconvex.Dsl.Samples.Factorisation;

internal sealed class FactorisationSample : Sample
{
    private const int DigitParts = 16;
    private const string Weights = "W.csv", Parts = "H.csv", Picture = "factorise.png", Model = "factorise.npz";

    private readonly Argument<FileInfo?> file = new("FILE")
    {
        Description =
            "Non-negative numbers as text, MatrixMarket or .npy; - for standard input. Without one, the digits.",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<int> rank =
        Between("--rank", "The number of parts. Required with a file, unless --parts is given.", DigitParts, 1, 1000);
    private readonly Option<int> starts = Starts(1);
    private readonly Option<string> parts = new("--parts")
    {
        Description = "The folder of an earlier run. Its parts H are kept, and only the weights W are found.",
        HelpName = "folder",
    };
    private readonly TableOptions tableOptions = new("row,column,value", allowsGaps: false);

    public FactorisationSample() : base("factorise", "Split a table into non-negative parts, W times H.")
    {
        Command.Aliases.Add("factorize");
        Command.Add(file);
        Accept([rank, starts, parts, .. tableOptions.All]);
    }

    public static void RunOnDigits(Session session, int rank = DigitParts, int starts = 1)
    {
        var digits = Digits.Load();
        var (model, result) = Factorise(session, "the digits", new(digits, []), rank, starts);
        session.Save(Picture, path => Figure.Save(path, columns: 3,
            Panels.Tiles($"The {rank} learned parts", model.H, Digits.Side, across: (int)Math.Ceiling(Math.Sqrt(rank))),
            Panels.Rebuilt(digits, model.W * model.H, Digits.Side),
            Panels.Convergence(result)));
    }

    public override void Run(ParseResult parsed, Session session)
    {
        var earlier = parsed.GetValue(parts);
        var isRankGiven = parsed.GetResult(rank) is { Implicit: false };
        if (parsed.GetValue(file) is not { } input)
        {
            if (earlier is not null)
                throw new InputException("--parts needs a file of new rows.");
            RunOnDigits(session, parsed.GetValue(rank), parsed.GetValue(starts));
            return;
        }

        var data = session.Read(input, tableOptions.Read(parsed), MatrixFile.From, Weights, Parts, Picture, Model);
        if (earlier is null && !isRankGiven)
            throw new InputException("say how many parts to find, as in --rank 3.");
        foreach (var note in data.Notes)
            session.Output.WriteLine(note);
        var (model, result) = earlier is null
            ? Factorise(session, "the table", data, parsed.GetValue(rank), parsed.GetValue(starts))
            : Apply(session, data, earlier, isRankGiven ? parsed.GetValue(rank) : null);
        session.Save(Picture, path => Figure.Save(path, columns: 3, new ScottPlot.PixelSize(640, 640),
            Panels.Cells("W: how much of each part a row holds", model.W, "part", null, "row", data.RowNames),
            Panels.Cells("H: what each part is made of", model.H, "column", data.ColumnNames, "part", null),
            Panels.Convergence(result)));
    }

    private static (Nmf Model, SolveResult Result) Factorise(
        Session session, string title, Grid data, int rank, int starts)
    {
        var rows = data.Values.RowCount;
        var columns = data.Values.ColumnCount;
        if (rank > Math.Min(rows, columns))
            throw new InputException(
                $"--rank {rank} is too high for {rows} rows and {columns} columns; "
                + $"it can be at most {Math.Min(rows, columns)}.");
        session.Output.WriteLine(
            $"Factorising {title}, {rows} by {columns}, into {rank} {(rank == 1 ? "part" : "parts")}");

        var model = new Nmf(data.Values, rank);
        var result = session.Solve(model.Solve, starts);
        Normalise(model);
        SaveFactors(session, model, data);
        session.Save(Model, path => ModelFile.Save(path, model, new SavedParts(rows, rank, columns, data.ColumnNames)));
        return (model, result);
    }

    /// <summary>With H held the problem is convex, so one start finds the best weights.</summary>
    private static (Nmf Model, SolveResult Result) Apply(Session session, Grid data, string earlier, int? rank)
    {
        var (learned, saved) = SavedParts.Load(earlier);
        if (rank is not null && rank != saved.Rank)
            throw new InputException($"--rank {rank} does not fit the {saved.Rank} saved parts. Leave it out.");
        var model = new Nmf(data.Values, saved.Rank);
        saved.Align(learned, data).CopyTo(model.H);
        session.Output.WriteLine(
            $"Weighing the parts in {earlier} for the table, {data.Values.RowCount} by {data.Values.ColumnCount}");
        var result = session.Solve((options, token) => model.Solve(options! with { Hold = [nameof(model.H)] }, token));
        SaveFactors(session, model, data);
        return (model, result);
    }

    /// <summary>
    /// Any part can be doubled and its weights halved. Letting each peak at 1 puts the weights in the data's units.
    /// </summary>
    private static void Normalise(Nmf model)
    {
        for (var part = 0; part < model.H.RowCount; part++)
        {
            if (MaxAbs(model.H.Row(part)) is not (> 0 and var peak))
                continue;
            model.H.SetRow(part, model.H.Row(part) / peak);
            model.W.SetColumn(part, model.W.Column(part) * peak);
        }
    }

    /// <summary>
    /// Both files follow the input: they have a header if it had one, and a column of labels if it had one.
    /// </summary>
    private static void SaveFactors(Session session, Nmf model, Grid data)
    {
        if (SumSquares(data.Values) is > 0 and var total)
            session.Output.WriteLine(
                $"The parts explain {100 * (1 - model.Error() / total):F2}% of the sum of squares.");
        string[] parts = [.. Enumerable.Range(1, model.H.RowCount).Select(part => $"part {part}")];
        void Save(string name, Matrix<double> values, string corner, string[]? rowNames, string[]? columnNames) =>
            session.Save(name, path => CsvOutput.Write(
                path,
                data.ColumnNames is null ? null : data.RowNames is null ? columnNames : columnNames!.Prepend(corner),
                values.ToRowArrays()
                    .Select(
                        (row, index) => (data.RowNames is null ? Array.Empty<string>() : [rowNames![index]], row))));

        Save(Weights, model.W, "label", data.RowNames, parts);
        Save(Parts, model.H, "part", parts, data.ColumnNames);
    }
}
