using System.Runtime.CompilerServices;
using Biconvex.Dsl.Algebra;
using Biconvex.Dsl.CompilerServices;

namespace Biconvex.Dsl.Evaluation;

/// <summary>
/// Decides what each kink evaluates to and which slopes the pullback uses. This one gives the true value and a subgradient.
/// A method overrides it to put in a Moreau envelope, a lifted variable or slopes of its own choosing.
/// </summary>
internal class KinkRule
{
    public static KinkRule Exact { get; } = new();

    /// <summary>Evaluates a run of kinks in a workspace. A rule may override this too, to save a call for each of many small kinks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual void EvaluateAll(Workspace workspace, Extent kinks)
    {
        var (values, arguments, slopes) = (workspace.Values, workspace.KinkArguments, workspace.Slopes);
        var all = workspace.Binder.Kinks.Items;
        var slots = workspace.Binder.KinkArguments.Items;
        for (var k = kinks.Start; k < kinks.End; k++)
        {
            var range = all[k].Arguments;
            for (var i = range.Start; i < range.End; i++)
                arguments[i] = values[slots[i]];
            values[all[k].Result] = Evaluate(k, all[k], arguments.AsSpan(range.Start, range.Count), slopes.AsSpan(range.Start, range.Count));
        }
    }

    /// <summary>Returns the value of kink number <paramref name="index"/> and fills in its slopes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual double Evaluate(int index, in Kink kink, ReadOnlySpan<double> arguments, Span<double> slopes)
    {
        switch (kink.Kind)
        {
            case KinkKind.Abs:
                slopes[0] = Sign(arguments[0]);
                return Math.Abs(arguments[0]);
            case KinkKind.Pos:
                slopes[0] = arguments[0] > 0 ? 1 : 0;
                return Math.Max(arguments[0], 0);
            case KinkKind.Norm2:
                return Norm(arguments, slopes);
            case KinkKind.MaxEigenvalue:
                return LargestEigenvalue(arguments, slopes);
            default:
                return Largest(arguments, slopes, ofMagnitudes: kink.Kind == KinkKind.MaxAbs);
        }
    }

    private static double Sign(double x) => (x > 0 ? 1 : 0) - (x < 0 ? 1 : 0);

    private static double Largest(ReadOnlySpan<double> arguments, Span<double> slopes, bool ofMagnitudes)
    {
        var (best, largest) = (0, double.NegativeInfinity);
        for (var i = 0; i < arguments.Length; i++)
        {
            var value = ofMagnitudes ? Math.Abs(arguments[i]) : arguments[i];
            if (value > largest || double.IsNaN(value))
                (best, largest) = (i, value);
        }
        slopes.Clear();
        slopes[best] = ofMagnitudes ? Sign(arguments[best]) : 1;
        return largest;
    }

    private static double Norm(ReadOnlySpan<double> arguments, Span<double> slopes)
    {
        var squares = 0.0;
        foreach (var argument in arguments)
            squares += argument * argument;
        var norm = Math.Sqrt(squares);
        for (var i = 0; i < arguments.Length; i++)
            slopes[i] = norm > 0 ? arguments[i] / norm : 0;
        return norm;
    }

    private static double LargestEigenvalue(ReadOnlySpan<double> arguments, Span<double> slopes)
    {
        var eigen = SymmetricEigen.For(arguments);
        eigen.FindLeading(arguments);
        var order = eigen.Order;
        var vector = eigen.Vector(order - 1);
        for (var j = 0; j < order; j++)
        {
            for (var i = 0; i < order; i++)
                slopes[j * order + i] = vector[i] * vector[j];
        }
        return eigen.Values[^1];
    }
}
