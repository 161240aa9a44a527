using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Structure;

internal readonly record struct Addend(Expr Value, bool IsNegated);

/// <summary>
/// Takes a sum apart, through negations, locals and transposes, and through the indexing of a sum of matrices.
/// </summary>
internal sealed class Addends
{
    /// <summary>No residual that is looked for has more parts, and the limit keeps the work linear.</summary>
    private const int MaxSteps = 48;

    private readonly Definitions _definitions;
    private readonly List<Addend> _found = [];
    private int _steps;

    private Addends(Definitions definitions) => _definitions = definitions;

    /// <summary>None if the sum is too long.</summary>
    public static List<Addend> Of(Expr sum, Definitions definitions)
    {
        var addends = new Addends(definitions);
        addends.Add(sum, isNegated: false, value => value);
        return addends._steps > MaxSteps ? [] : addends._found;
    }

    /// <summary>Whether it is a variable or a part of one, so that reading it computes nothing.</summary>
    public static bool IsPlain(Expr operand, Definitions definitions) =>
        Tree.Whole(definitions.Open(Tree.Whole(operand))) is VariableRef;

    public static Expr Transposed(Expr matrix) =>
        matrix is Slice { Kind: SliceKind.Transpose } transpose
            ? transpose.Source
            : new Slice(SliceKind.Transpose, matrix, [], Shape.Matrix, matrix.Origin);

    /// <param name="expr">A part of the sum.</param>
    /// <param name="isNegated">Its sign.</param>
    /// <param name="select">
    /// What was applied to the sum around it, and so applies to each part that is not a scalar.
    /// </param>
    private void Add(Expr expr, bool isNegated, Func<Expr, Expr> select)
    {
        if (++_steps > MaxSteps)
            return;
        switch (_definitions.Open(expr))
        {
            case Addition sum:
                foreach (var term in sum.Terms)
                    Add(term, isNegated, term.Shape == Shape.Scalar ? value => value : select);
                break;
            case Negation negation:
                Add(negation.Operand, !isNegated, select);
                break;
            case Slice { Kind: SliceKind.Transpose } transpose when IsComputed(transpose.Source):
                Add(transpose.Source, isNegated, value => select(Transposed(value)));
                break;
            case Entry entry when IsComputed(entry.Source):
                Add(entry.Source, isNegated, value => entry with { Source = value });
                break;
            case Constant { Value: 0 }:
                break;
            case var value:
                _found.Add(new(select(value), isNegated));
                break;
        }
    }

    private bool IsComputed(Expr source) =>
        _definitions.Open(source) is Addition or Negation or MatrixProduct or Apply { Atom: OuterProductAtom };
}
