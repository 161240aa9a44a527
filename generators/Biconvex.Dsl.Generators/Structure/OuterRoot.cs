using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Curvature;
using Biconvex.Dsl.Generators.Ir;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>
/// An objective of the form data × √S, such as a norm or a root-mean-square error, rises with S and so has its minima.
/// S is smooth and may have a kernel, so a solve that is free to choose minimises that.
/// </summary>
internal static class OuterRoot
{
    /// <summary>
    /// The proved objective S, and the data before its root; null if the objective is of another form.
    /// </summary>
    /// <param name="written">The model as read, in which a root has not yet become a norm of many parts.</param>
    /// <param name="proved">The model as proved.</param>
    /// <param name="cancellationToken">Ends the second proof.</param>
    public static (Member Inner, Expr Scale)? Drop(Model written, Model proved, CancellationToken cancellationToken)
    {
        var objective = written.Members.First(member => member.Role == Role.Minimize);
        if (objective.AssumeConvex || objective.Body is not [.., Result result])
            return null;
        var definitions = new Definitions();
        foreach (var statement in objective.Body)
        {
            Tree.Flatten(Tree.Children(statement)).ForEach(definitions.Forget);
            definitions.Run(statement);
        }
        var scale = new Monomial(definitions.Open(result.Value), definitions);
        if (scale.IsNegated
            || !scale.Divisors.TrueForAll(Tree.IsData)
            || scale.Factors.FindAll(factor => !Tree.IsData(factor)) is not [var root]
            || Radicand(definitions.Open(root)) is not { } radicand)
            return null;
        scale.Factors.Remove(root);

        // The scale is read before the choice is made, and so before any local exists.
        if (Tree.Reads([scale.ToExpr()]).Any())
            return null;
        var inner = objective with
        {
            Body = [.. objective.Body.Take(objective.Body.Count - 1), result with { Value = radicand }],
        };
        var members = written.Members.Select(member => ReferenceEquals(member, objective) ? inner : member);
        var proof = Prover.Prove(proved with { Members = [.. members] }, cancellationToken);
        bool IsConstraint(Member member) => member.Role == Role.Constraint;
        return !proof.Findings.Any(finding => finding.IsError)
            && proof.Model.Members.Where(IsConstraint).SequenceEqual(proved.Members.Where(IsConstraint))
            ? (
                proof.Model.Members.First(member => !IsConstraint(member)),
                Monomial.OfData(scale.Factors, scale.Divisors, scale.Origin))
            : null;
    }

    /// <summary>A body that binds S where the runtime allows it, and else the objective as written.</summary>
    public static EquatableArray<Statement> Choose(
        EquatableArray<Statement> inner, Expr scale, EquatableArray<Statement> whole) =>
        [new Branch(new($"bcx.DropsRoot({DataCode.Finite(scale)})", []), inner, whole)];

    private static Expr? Radicand(Expr root) => root switch
    {
        Apply { Atom: Norm2Atom } norm => norm with { Atom = Atom.SumSquares },
        Apply { Atom: SqrtAtom } or Apply { Atom: PowAtom, Arguments: [_, Constant { Value: 0.5 }] } =>
            ((Apply)root).Arguments[0],
        _ => null,
    };
}
