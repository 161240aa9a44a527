namespace Biconvex.Dsl.Generators.Tests.Properties;

/// <summary>A variable of a random model, with the range that its bounds or its constraint give it.</summary>
internal sealed record RandomVariable(string Name, int Block, double Lower, double Upper);

/// <summary>What a random model's method is made of.</summary>
public enum Theme
{
    Statements,

    /// <summary>One form that has a rule of its own.</summary>
    Form,

    /// <summary>uᵀMu, for a matrix M that must be semidefinite.</summary>
    Semidefinite,
}

/// <summary>
/// The source of a model, fixed by a seed. Its one method is minimised, maximised, or a side of an inequality or an
/// equality.
/// </summary>
internal sealed class RandomModel
{
    private const double Far = 2;

    private readonly Random _random;
    private readonly RandomExpressions _draw;
    private readonly List<string> _members = [];
    private readonly Theme _theme;
    private int _names;

    public RandomModel(int seed, Theme theme = Theme.Statements)
    {
        _theme = theme;
        Seed = seed;
        _random = new(seed);
        _draw = new(_random);
        Aim = _draw.Pick(Aim.Convex, Aim.Convex, Aim.Convex, Aim.Convex, Aim.Concave, Aim.Concave, Aim.Affine);
        Aim = theme == Theme.Semidefinite || (theme == Theme.Form && Aim == Aim.Affine) ? Aim.Concave : Aim;
        IsObjective = Aim != Aim.Affine && _random.Next(5) > 0 && theme != Theme.Semidefinite;
        Declare("double", "X", "0", 1);
        Declare("double", "Y", "0", 2);
        Declare("double[]", "Z", "new double[3]", _random.Next(1, 4));
        Declare("Vector<double>", "V", "Vector<double>.Build.Dense(3)", _random.Next(1, 4));
        Declare("Matrix<double>", "M", "Matrix<double>.Build.Dense(3, 3)", _random.Next(2, 5));
        Body = theme switch
        {
            Theme.Statements => Program(),
            Theme.Form => $"return {_draw.Form(Aim)};",
            _ => QuadraticFormOfCone(),
        };
    }

    public int Seed { get; }

    public string Name => $"Model{Seed}";

    /// <summary>The curvature that its method must have for the model to be right.</summary>
    public Aim Aim { get; }

    public bool IsObjective { get; }

    public List<RandomVariable> Variables { get; } = [];

    private string Body { get; }

    public string Source(bool assumeConvex = false)
    {
        var use = assumeConvex ? "[Minimize(AssumeConvex = true)]"
            : _theme == Theme.Semidefinite ? "[Constraint] public bool Row() => IsPsd(Cone());"
            : IsObjective ? (Aim == Aim.Convex ? "[Minimize]" : "[Maximize]")
            : $"[Constraint] public bool Row() => Value() "
                + $"{(Aim == Aim.Convex ? "<=" : Aim == Aim.Concave ? ">=" : "==")} 1;";
        return $$"""
            [BiconvexModel]
            public partial class {{Name}}(double a, double b, double p, bool flag, Vector<double> w, Matrix<double> Q)
            {
            {{string.Join("\n", _members)}}
            private readonly double least = 0.5;
            private readonly int count = 3;
            private readonly Matrix<double> I = Matrix<double>.Build.DenseIdentity(3);
            private static double Twice(double t) => t + t;
            {{use}}
            public double Value()
            {
            {{Body}}
            }
            }

            """;
    }

    private string Program()
    {
        var statements = Statements(_random.Next(4), 2);
        var total = _draw.Locals.Where(local => local.Aim == Aim).Select(local => " + " + local.Name).LastOrDefault();
        return $"{statements}return {_draw.Scalar(Aim, _random.Next(1, 4))}{total};";
    }

    private string QuadraticFormOfCone()
    {
        var first = _draw.ConcaveMatrix(_random.Next(-2, 2));
        var second = _draw.ConcaveMatrix(-1);
        var rest = _draw.Pick(
            "return m;",
            $"if (flag) m = {second}; return m;",
            $"for (var i = 0; i < 2; i++) m = {second} {_draw.Pick("+", "+", "-")} m; return m;",
            $"return Blocks([[m, M], [Q, {second}]]);",
            "return Blocks([[I, m], [Q, I]]);",
            "return m.Append(M).Stack(I.Append(I));",
            "var wide = Blocks([[I, I, I], [I, I, m]]); return wide.Stack(Blocks([[I, I, I]]));",
            "return m.DiagonalStack(m);");
        _members.Add($"private Matrix<double> Cone() {{ var m = {first}; {rest} }}");
        return "var m = Cone();"
            + "var u = Vector<double>.Build.Dense(m.RowCount, i => Math.Sin(9 * a * (i + 1) * (i + b)));"
            + "return u * m * u;";
    }

    private void Declare(string type, string name, string start, int block)
    {
        var (settings, row, lower, upper) = _draw.Pick(
            ("", "", -Far, Far),
            ("", "", -Far, Far),
            (", Lower = 0", "", 0, Far),
            (", Lower = 0", "", 0, Far),
            (", Upper = 0", "", -Far, 0),
            (", Lower = 0, Upper = 1", "", 0, 1),
            (", Lower = 1, Upper = 3", "", 1, 3),
            (", Lower = -1, Upper = 1", "", -1, 1),
            ("", ">= 0", 0, Far),
            (", Lower = 0", "<= 1", 0, 1));
        if (_theme != Theme.Statements && _random.Next(3) > 0)
            (settings, row, lower, upper) = _draw.Pick(
                (", Lower = 0.1, Upper = 2", "", 0.1, 2), ("", ">= least", 0.5, Far), ("", "- least >= 0.1", 0.6, Far));
        Variables.Add(new(name, block, lower, upper));
        _members.Add($"[Variable(Block = {block}{settings})] public {type} {name} = {start};");
        if (row.Contains("least", StringComparison.Ordinal) && type == "double[]")
            _members.Add(
                $"[Constraint] public bool Keep{name}() => Enumerable.Range(0, count).All(i => {name}[i] {row});");
        else if (row.Length > 0 && type == "double[]")
            _members.Add($"[Constraint] public IEnumerable<bool> Keep{name}() => {name}.Select(entry => entry {row});");
        else if (row.Length > 0)
            _members.Add($"[Constraint] public bool Keep{name}() => {name} {row};");
    }

    private string Statements(int count, int depth) =>
        string.Concat(Enumerable.Range(0, count).Select(_ => Statement(depth) + "\n"));

    private string Statement(int depth)
    {
        var targets = _draw.Locals.FindAll(local => local.Name[0] is 't' or 'c');
        var kind = targets.Count == 0 ? _random.Next(3) : _random.Next(depth > 0 ? 12 : 7);
        if (kind < 3)
            return kind < 2 ? Local() : Cells();
        var (name, aim) = _draw.Pick(targets);
        return kind switch
        {
            3 or 4 => $"{name} += {_draw.Scalar(aim, 1)};",
            5 => $"{name} *= {_draw.Weight()};",
            6 => $"{name} = {_draw.Scalar(aim, 1)};",
            7 => $"if ({_draw.Pick("flag", "a > b")}) {{\n{Scoped(depth)}}} else {{\n{Scoped(depth)}}}",
            8 => $"if (a > b) return {_draw.Scalar(Aim, 1)};",
            _ => Loop(depth),
        };
    }

    private string Local()
    {
        var name = $"t{_names++}";
        var aim = _draw.Pick(Aim, Aim, Aim.Affine, Aim.Squares);
        var statement = $"double {name} = {(_random.Next(4) == 0 ? "0" : _draw.Scalar(aim, 1))};";
        _draw.Locals.Add((name, aim));
        return statement;
    }

    private string Cells()
    {
        var name = $"c{_names++}";
        var aim = _draw.Pick(Aim, Aim.Affine, Aim.Squares);
        var statement = $"var {name} = new double[3]; {name}[0] = {_draw.Scalar(aim, 1)}; "
            + $"{name}[{_draw.Pick("1", "flag ? 0 : 2")}] = {_draw.Scalar(_draw.Pick(aim, Aim.Affine), 1)};";
        _draw.Locals.AddRange([($"{name}[0]", aim), ($"{name}[1]", aim), ($"Sum({name})", aim)]);
        if (_random.Next(4) > 0)
            return statement;
        _draw.Locals.Add(($"{name}Too[0]", aim));
        return $"{statement} var {name}Too = {name};";
    }

    private string Loop(int depth)
    {
        var i = $"i{_names++}";
        var entries = _draw.Locals.Where(local => local.Name.EndsWith("[1]", StringComparison.Ordinal))
            .Select(local => (local.Name.Replace("[1]", $"[{i}]"), local.Aim));
        var skip = _draw.Pick("", "", $"if (w[{i}] > 1) continue;\n", $"if ({i} == 1 && flag) break;");
        return $"for (var {i} = 0; {i} < 3; "
            + $"{i}++) {{\n{Scoped(depth, [($"Z[{i}]", Aim.Affine), ($"(V[{i}] - w[{i}])", Aim.Affine), .. entries])}{skip}{Scoped(depth)}}}";
    }

    private string Scoped(int depth, params (string, Aim)[] locals)
    {
        var outer = _draw.Locals.Count;
        _draw.Locals.AddRange(locals);
        var statements = Statements(_random.Next(locals.Length > 0 ? 1 : 0, 3), depth - 1);
        _draw.Locals.RemoveRange(outer, _draw.Locals.Count - outer);
        return statements;
    }
}
