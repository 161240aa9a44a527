namespace Biconvex.Dsl;

/// <summary>
/// The model's data or variables cannot be solved as they are. The message names the member, and the variables are
/// untouched.
/// </summary>
public sealed class ModelException : Exception
{
    /// <summary>Creates an exception with a default message.</summary>
    public ModelException()
    {
    }

    /// <summary>Creates an exception with this message.</summary>
    public ModelException(string message)
        : base(message)
    {
    }

    /// <summary>Creates an exception with this message and cause.</summary>
    public ModelException(string message, Exception innerException)
        : base(message, innerException)
    {
    }
}
