using System.CommandLine;
using System.Globalization;
using System.Numerics;

namespace Biconvex.Dsl.Samples.Shell;

/// <summary>A subcommand that builds a model, solves it and draws the answer.</summary>
internal abstract class Sample(string name, string description)
{
    public Command Command { get; } = new(name, description);

    public virtual bool WritesFiles => true;

    public abstract void Run(ParseResult parsed, Session session);

    protected static Option<int> Starts(int usual) =>
        Between("--starts", "The number of starting points to try.", usual, 1, 10_000);

    /// <summary>An option that takes a number within limits.</summary>
    protected static Option<T> Between<T>(string name, string description, T usual, T least, T most)
        where T : struct, INumber<T> => new(name)
        {
            Description = description,
            HelpName = "number",
            DefaultValueFactory = _ => usual,
            CustomParser = given =>
            {
                var text = given.Tokens[0].Value;
                if (!(T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
                    && value >= least
                    && value <= most))
                    given.AddError(
                        $"{name} takes {(usual is int ? "a whole number" : "a number")} from {least} to {most}, "
                        + $"not '{text}'.");
                return value;
            },
        };

    protected void Accept(params IEnumerable<Option> options)
    {
        foreach (var option in options)
            Command.Add(option);
    }
}
