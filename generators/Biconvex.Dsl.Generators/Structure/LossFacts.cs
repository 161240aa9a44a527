using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>What is proved of a loss, as a formula of its prediction and its data.</summary>
internal static class LossFacts
{
    /// <summary>Degrees in the prediction. The highest also stands for anything that differs between cells.</summary>
    private const int Zero = -1, Constant = 0, Affine = 1, Other = 2;

    /// <summary>The atoms that the prediction could take out of their domain.</summary>
    public static List<AtomCall> Bounded(Formula loss) =>
        [.. loss.Nodes.OfType<AtomCall>().Where(call => call.HasDomain && call.Blocks != 0)];

    /// <summary>
    /// Whether the loss is one and the same affine function of the prediction wherever a matrix is 0.
    /// </summary>
    public static bool IsAffineAtZeroOf(Formula loss, Operand matrix, Func<Operand, bool> isMatrix)
    {
        return Degree(loss) <= Affine;

        int Degree(Formula formula)
        {
            var degrees = formula.Children.Select(Degree).ToList();
            return formula switch
            {
                Literal literal => literal.Value == 0 ? Zero : Constant,
                Leaf { Operand: var operand } =>
                    operand == matrix ? Zero : formula.Blocks != 0 ? Affine : isMatrix(operand) ? Other : Constant,
                Plus or Minus => degrees.Max(),
                Times => degrees.Contains(Zero) ? Zero : Math.Min(degrees.Sum(), Other),
                Over when degrees[0] == Zero || degrees[1] == Constant => degrees[0],
                AtomCall call when degrees[0] == Zero && call.Atom.AtZero(call) is { } value => Degree(value),
                _ => degrees.Max() <= Constant ? Constant : Other,
            };
        }
    }
}
