namespace Biconvex.Dsl.Generators.Tests.Properties;

/// <summary>
/// A random objective whose data code has state, aliases, closures and awkward names. It is a polynomial in the
/// variables of <see cref="Reading.Fidelity"/>, and gives the same value on every call.
/// </summary>
internal sealed class RandomBody
{
    /// <summary>The types that the bodies use.</summary>
    public const string Shared = """
        public interface IDial { double Turn(); }
        public sealed class Dial : IDial
        {
            private int _at;
            public double At => _at % 5;
            public double Click => Turn();
            public void Reset() => _at = 0;
            public double Turn() => ++_at % 7 - 3;
        }
        public struct Tally { public int Count; public double Next() => ++Count % 4; }
        public static class Tools
        {
            public static double Bump(double[] cells) => cells[1] = (cells[1] + 1.5) % 4;
            public static double Take(ref int count) => ++count % 3;
            public static IEnumerable<double> Draws(Random random) { while (true) yield return random.Next(5); }
        }

        """;

    private const int Statements = 4;
    private const int MaxDepth = 2;

    /// <summary>Keywords, members of the model, and names that the generator likes to use.</summary>
    private static readonly string[] AwkwardNames =
    [
        "@class", "@int", "var", "value", "result", "result2", "item", "items", "operand", "holds", "sum", "factor",
        "bcx", "bcxModel", "d", "v", "a", "workspace", "index", "prices", "n", "nameof", "async", "stop", "next",
        "count", "entries", "position", "cursor", "source", "Bcx", "Sys", "Δ", "global", "_x", "@this", "choice",
        "subject", "part", "copy",
    ];

    private static readonly string[] Reductions = ["Sum()", "Average()", "ToArray()[1]", "Skip(1).Sum()"];

    /// <summary>Each has locals named $0 to $2, code that only reads them, and code that changes them.</summary>
    private static readonly State[] States =
    [
        new("var $0 = 1;", ["$0 % 4"], ["$0++ % 3", "($0 += 2) % 5", "Tools.Take(ref $0)"]),
        new("var $0 = new Random(5);", ["1.5"], ["$0.NextDouble()", "$0.Next(4)", "Tools.Draws($0).First()"]),
        new(
            "var $0 = new Queue<int>(Enumerable.Range(0, 99999));",
            ["$0.Peek() % 3", "$0.Count % 4"],
            ["$0.Dequeue() % 5"]),
        new("var $0 = 0; double $1() => ++$0 % 4;", ["$0 % 3"], ["$1()"]),
        new(
            "var $0 = 0; Func<double> $1 = () => ++$0 % 4; Func<double> $2 = () => $0 % 3;",
            ["$0 % 5", "$2()"],
            ["$1()", "$0++ % 2"]),
        new("var $0 = 1; var $1 = weights.Select(w => w * ($0 % 3));", ["$1.Sum()", "$1.Last()"], ["$0++ % 2"]),
        new("var $0 = 0; var $1 = weights.Select(w => w + ++$0 % 3);", ["$0 % 5"], ["$1.Max()", "$1.First()"]),
        new(
            "double[] $0 = [1, 2]; var $1 = $0;",
            ["$0[1]", "$1.Sum()"],
            ["Tools.Bump($1)", "($1[1] = -$0[1])", "($0.AsSpan()[1] *= -1)"]),
        new("var $0 = new Dial(); IDial $1 = $0;", ["$0.At"], ["$0.Click", "$1.Turn()"]),
        new("dial.Reset();", ["dial.At"], ["dial.Turn()", "Face.Turn()"]),
        new("var $0 = new Tally();", ["$0.Count % 3"], ["$0.Next()"]),
        new("var $0 = new HashSet<int>();", ["$0.Count % 4"], ["($0.Add($0.Count) ? 1 : 2)"]),
        new(
            "var $0 = b.Clone(); double $1() { $0.Negate($0); return 0.5; }",
            ["$0[1]", "$0.Sum()"],
            ["$1()", "($0[1] = 1 - $0[1])"]),
    ];

    private readonly Random _random;
    private readonly Stack<string> _names;
    private readonly List<State> _states;
    private readonly List<string> _counters = [];
    private readonly List<string> _reals = [];
    private readonly string _total;
    private readonly string _cells;
    private int _spareNames;

    public RandomBody(int seed)
    {
        _random = new(seed);
        _names = new(AwkwardNames.OrderBy(_ => _random.Next()));
        var chosen = States.OrderBy(_ => _random.Next()).Take(2);
        _states = [.. chosen.Select(state => state.Named([Name(), Name(), Name()]))];
        _total = Name();
        _cells = Name();
        var setup = string.Join(" ", _states.Select(state => state.Setup));
        var statements = Block(Statements, MaxDepth);
        Text = $$"""
            {
                {{setup}}
                var {{_total}} = 0.0;
                var {{_cells}} = X.ToArray();
                {{statements}}
                return {{_total}} + Dot({{_cells}}, weights) + S * {{Change()}};
            }
            readonly Dial dial = new();
            IDial Face => dial;
            static double Mix(double left, double right) => left - 2 * right;
            """;
    }

    /// <summary>The method's body, and the members that it needs.</summary>
    public string Text { get; }

    private string Name() => _names.Count > 0 ? _names.Pop() : $"spare{_spareNames++}";

    private T Pick<T>(IReadOnlyList<T> choices) => choices[_random.Next(choices.Count)];

    private string OneOf(params Func<string>[] choices) => Pick(choices)();

    private string Change() => $"({Pick(Pick(_states).Changes)})";

    private string Reading() => $"({Pick(Pick(_states).Readings)})";

    private string Data() => OneOf(Change, Change, Reading, Reading, () => $"weights[{Index()}]");

    private string Condition() => OneOf(
        () => $"{Data()} > 1",
        () => $"({Data()} > 0 && {Data()} < 2)",
        () => $"({Data()} > 1 || {Data()} > 1)");

    private string Index() => _counters.Count > 0 && _random.Next(4) > 0
        ? Pick(_counters)
        : OneOf(() => "1", () => "2", () => $"(int)Math.Abs(1.0 * {Change()}) % 3");

    /// <summary>Writes code in which one more name is in scope.</summary>
    private string With(List<string> scope, Func<string, string> write)
    {
        var name = Name();
        scope.Add(name);
        var text = write(name);
        scope.Remove(name);
        return text;
    }

    private string Leaf() => _reals.Count > 0 && _random.Next(2) == 0
        ? Pick(_reals)
        : Pick(["S", $"X[{Index()}]", $"X[{Index()}]", $"G[1, {Index()}]", $"{_cells}[{Index()}]"]);

    private string Real(int depth) => depth == 0 ? Leaf() : OneOf(
        () => $"({Real(depth - 1)} - {Data()})",
        () => $"({Data()} * {Real(depth - 1)})",
        () => $"({Reading()} * {Leaf()} * {Change()})",
        () => $"({Real(depth - 1)} + {Real(depth - 1)})",
        () => $"Square({Leaf()} - {Data()})",
        () => $"Square({Leaf()} * {Leaf()} - {Data()})",
        () => Twice($"({Leaf()} - {Data()})"),
        () => $"Mix(right: {Real(depth - 1)}, left: {Data()})",
        () => $"({Condition()} ? {Real(depth - 1)} : {Real(depth - 1)})",
        () => $"Sum({Data()} * V + b * {Data()} - M.Row({Index()}))",
        () => With(_reals, x => $"X.Sum({x} => {Real(depth - 1)})"),
        () => With(_reals, x => $"X.Select({x} => {Real(depth - 1)}).{Pick(Reductions)}"),
        () => With(_counters, k =>
            $"Enumerable.Range(0, 3).Where({k} => {Condition()}).Sum({k} => {Real(depth - 1)})"));

    private static string Twice(string factor) => $"({factor} * {factor})";

    private string Block(int count, int depth) =>
        string.Join("\n    ", Enumerable.Range(0, count).Select(_ => Statement(depth)));

    private string Addition() => $"{_total} += {Real(_random.Next(1, MaxDepth + 1))};";

    private string Simple() => OneOf(Addition, Addition, Addition, () => $"_ = {Change()};");

    private string Statement(int depth) => depth == 0 ? Simple() : OneOf(
        Addition,
        () => $"{_cells}[{Index()}] {Pick(["=", "+="])} {Data()} * X[{Index()}];",
        () => Local(Real(1), depth),
        () => With(_counters, i => $"for (var {i} = 0; {i} < 3; {i}++) {{ {Block(_random.Next(1, 3), depth - 1)} }}"),
        () => With(_counters, i => $"for (var {i} = 0; {i} < 3; {i}++) {{ {Block(1, 0)} }}"),
        () => Until(Data(), depth),
        () => With(_reals, x => $"foreach (var {x} in V) {{ if ({Condition()}) continue; {Block(1, depth - 1)} }}"),
        () => $"if ({Condition()}) {{ {Block(1, depth - 1)} }} else {{ {Block(1, depth - 1)} }}",
        () => Helper(Name(), Real(1)));

    private string Local(string value, int depth) =>
        With(_reals, r => $"{{ var {r} = {value}; {Block(2, depth - 1)} {_total} += {r} * {value}; }}");

    private string Until(string end, int depth) =>
        With(_counters, i => $"for (var {i} = 0; {i} < (int)Math.Min(3.0, {end}); {i}++) {{ {Block(1, depth - 1)} }}");

    private string Helper(string name, string value) =>
        $"{{ double {name}() => {value}; {_total} += {name}() * {name}() + {Reading()} * {name}(); }}";

    private sealed record State(string Setup, string[] Readings, string[] Changes)
    {
        public State Named(string[] names)
        {
            string Fill(string code) => names.Index().Aggregate(
                code, (text, name) => text.Replace($"${name.Index}", name.Item, StringComparison.Ordinal));

            return new(Fill(Setup), [.. Readings.Select(Fill)], [.. Changes.Select(Fill)]);
        }
    }
}
