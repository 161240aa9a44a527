using System.ComponentModel;

namespace Biconvex.Dsl.CompilerServices;

/// <summary>The atoms that are not smooth. Each is the support function of a set of slopes.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public enum KinkKind
{
    /// <summary>|a|, with a slope in [−1, 1].</summary>
    Abs,

    /// <summary>max(a, 0), with a slope in [0, 1].</summary>
    Pos,

    /// <summary>The largest argument, with slopes in the simplex.</summary>
    Max,

    /// <summary>The largest magnitude, with slopes in the unit ℓ₁ ball.</summary>
    MaxAbs,

    /// <summary>The Euclidean length, with slopes in the unit ball.</summary>
    Norm2,

    /// <summary>The largest eigenvalue of the symmetric part of n × n arguments, with semidefinite slopes of trace 1.</summary>
    MaxEigenvalue,
}
