using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Structure;

/// <summary>The runtime's terms, and the literals that their methods take.</summary>
internal static class TermCode
{
    public const string Loss = "LossTerm", Distance = "DistanceTerm", InnerProduct = "InnerProductTerm";

    /// <summary>The source text, for messages.</summary>
    public static Code Source(Origin origin) => new(Spelling.Quoted(origin.Text), []);

    public static Code Flag(bool value) => new(Spelling.Bool(value), []);

    public static Code Sign(bool isNegative) => new(Spelling.Sign(!isNegative), []);
}
