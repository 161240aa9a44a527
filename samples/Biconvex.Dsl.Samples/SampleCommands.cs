using System.CommandLine;
using System.CommandLine.Help;
using System.Globalization;
using Biconvex.Dsl.Samples.Clustering;
using Biconvex.Dsl.Samples.Control;
using Biconvex.Dsl.Samples.Deconvolution;
using Biconvex.Dsl.Samples.DictionaryLearning;
using Biconvex.Dsl.Samples.Factorisation;
using Biconvex.Dsl.Samples.Feedback;
using Biconvex.Dsl.Samples.Paper;
using Biconvex.Dsl.Samples.Pooling;
using Biconvex.Dsl.Samples.Ratings;
using Biconvex.Dsl.Samples.Shell;

namespace Biconvex.Dsl.Samples;

/// <summary>The command line: one subcommand for each sample.</summary>
internal static class SampleCommands
{
    public static int Run(string[] arguments, Terminal terminal)
    {
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        var folder = new Option<DirectoryInfo>("--out")
        {
            Description = "The folder for pictures and tables.",
            HelpName = "folder",
            DefaultValueFactory = _ => new DirectoryInfo("out"),
            Recursive = true,
        };
        int Start(ParseResult parsed, Action<Session> sample, bool writesFiles = true) =>
            (int)new Session(terminal, parsed.GetRequiredValue(folder)).Run(sample, writesFiles);

        // A RootCommand would take its name from the assembly, and not from the tool.
        var root = new Command(
            "biconvex",
            "Samples of Biconvex.Dsl. With no command, solves the paper's examples and factorises the digits.")
            {
                folder, new HelpOption { Recursive = true }, new VersionOption(),
            };
        root.SetAction(parsed => Start(parsed, session =>
        {
            PaperSample.Run(session);
            session.Output.WriteLine();
            FactorisationSample.RunOnDigits(session);
        }));

        Sample[] samples =
        [
            new PaperSample(),
            new FactorisationSample(),
            new RatingsSample(),
            new RecommendSample(),
            new ClusteringSample(),
            new DictionarySample(),
            new DeconvolutionSample(), new PoolingSample(), new ControlSample(), new FeedbackSample(),
        ];
        foreach (var sample in samples)
        {
            sample.Command.SetAction(parsed =>
                Start(parsed, session => sample.Run(parsed, session), sample.WritesFiles));
            root.Add(sample.Command);
        }

        // With response files off, a file's name may begin with @.
        return root.Parse(arguments, new() { ResponseFileTokenReplacer = null })
            .Invoke(new() { Output = terminal.Output, Error = terminal.Error });
    }
}
