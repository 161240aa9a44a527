using System.Globalization;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Global.Factorable;

namespace Biconvex.Dsl.Global.Reading;

/// <summary>Works out a formula in the notation of <see cref="Tracer"/>, on affine forms in place of numbers.</summary>
internal sealed class Formulas(ProgramBuilder builder)
{
    private readonly Dictionary<string, Word[]> _parsed = [];
    private readonly Dictionary<(string Name, double Parameter), ScalarFunction> _functions = [];

    public Affine Read(string postfix, ReadOnlySpan<Affine> slots, ReadOnlySpan<double> numbers)
    {
        if (!_parsed.TryGetValue(postfix, out var words))
            _parsed[postfix] = words = Array.ConvertAll(postfix.Split(' '), Word.Parse);
        List<Affine> stack = [];
        foreach (var (name, number) in words)
        {
            var count = name is "s" or "n" or "" ? 0 : (int)number;
            var value = name switch
            {
                "s" => slots[(int)number],
                "n" => numbers[(int)number],
                "" => number,
                _ => Apply(name, stack.GetRange(stack.Count - count, count)),
            };
            stack.RemoveRange(stack.Count - count, count);
            stack.Add(value);
        }
        return stack[0];
    }

    private Affine Apply(string name, List<Affine> arguments) => (name, arguments) switch
    {
        ("Plus", _) => Affine.Sum(arguments),
        ("Minus", [var x]) => -1 * x,
        ("Times", [var x, var y]) => builder.Multiply(x, y),
        ("Over", [var x, var y]) => y.IsConstant ? 1 / y.Constant * x : builder.Multiply(x, Power(y, -1)),
        ("Square", [var x]) => builder.Square(x),
        ("Exp", [var x]) => builder.Apply(ScalarFunction.Exp, x),
        ("Log", [var x]) => -1 * builder.Apply(ScalarFunction.MinusLog, x),
        ("Sqrt", [var x]) => Power(x, 0.5),
        ("Cbrt", [var x]) => Power(x, 1.0 / 3),
        ("Softplus", [var x]) => builder.Apply(ScalarFunction.Softplus, x),
        ("XLogX", [var x]) => builder.Apply(ScalarFunction.XLogX, x),
        ("Pow", [var x, { IsConstant: true } p]) => Power(x, p.Constant),
        ("Huber", [var x, { IsConstant: true, Constant: >= 0 } delta]) =>
            builder.Apply(Shared(name, delta.Constant, ScalarFunction.Huber), x),
        ("PosSquared", [var x]) => builder.Apply(ScalarFunction.PosSquared, x),
        ("SoftAbs", [var x, { IsConstant: true, Constant: >= 0 } floor]) =>
            builder.Apply(Shared(name, floor.Constant, ScalarFunction.SoftAbs), x),
        ("QuadOverLin", [var x, var y]) => y.IsConstant && y.Constant > 0
            ? 1 / y.Constant * builder.Square(x)
            : builder.Apply(ConvexFunctions.QuadOverLin, [x, y], Atoms.QuadOverLin),
        ("RelativeEntropy", [var x, var y]) => RelativeEntropy(x, y),
        ("KlDivergence", [var x, var y]) => RelativeEntropy(x, y) - x + y,
        _ => throw builder.Refusal($"it knows no relaxation of {name}. Write the term with other atoms, or use Solve"),
    };

    private Affine RelativeEntropy(Affine x, Affine y) => (x, y) switch
    {
        ({ IsConstant: true, Constant: 0 }, _) => 0,
        ({ IsConstant: true, Constant: > 0 }, _) =>
            x.Constant * builder.Apply(ScalarFunction.MinusLog, 1 / x.Constant * y),
        (_, { IsConstant: true, Constant: > 0 }) =>
            y.Constant * builder.Apply(ScalarFunction.XLogX, 1 / y.Constant * x),
        _ => builder.Apply(ConvexFunctions.RelativeEntropy, [x, y], Smooth.RelativeEntropy),
    };

    private Affine Power(Affine x, double p)
    {
        if (x.IsConstant || p == 0)
            return Math.Pow(x.Constant, p);
        if (p is 1 or 2)
            return p == 1 ? x : builder.Square(x);
        var function = Shared("Pow", p, ScalarFunction.Power);
        if (!double.IsInteger(p) || (p > 0 && double.IsEvenInteger(p)))
            return (p is > 0 and < 1 ? -1 : 1) * builder.Apply(function, x);

        // Any other whole power has one curvature on each side of zero.
        var (lower, upper) = builder.Range(x);
        var slack = 2 * Box.Rounding * Math.Abs(x.Constant);
        return lower >= -slack ? builder.Apply(function, x)
            : upper <= slack ? (double.IsEvenInteger(p) ? 1 : -1) * builder.Apply(function, -1 * x)
            : p > 0 ? builder.Multiply(x, Power(x, p - 1))
            : throw builder.Refusal("its divisor may have either sign. Give its variables a Lower or an Upper");
    }

    private ScalarFunction Shared(string name, double parameter, Func<double, ScalarFunction> create) =>
        _functions.TryGetValue((name, parameter), out var known)
            ? known
            : _functions[(name, parameter)] = create(parameter);

    /// <summary>An operand and its index, an operation and its number of arguments, or no name and a literal.</summary>
    private readonly record struct Word(string Name, double Number)
    {
        public static Word Parse(string word)
        {
            var slash = word.IndexOf('/', StringComparison.Ordinal);
            var name = slash > 0 ? word[..slash] : word[0] is 's' or 'n' ? word[..1] : "";
            return new(name, double.Parse(word[(slash > 0 ? slash + 1 : name.Length)..], CultureInfo.InvariantCulture));
        }
    }
}
