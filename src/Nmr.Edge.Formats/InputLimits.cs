namespace Nmr.Edge.Formats;

/// <summary>How large an input may be. Each limit is far above real use.</summary>
internal static class InputLimits
{
    public const int FileBytes = 256 << 20;

    public const int TableColumns = 100_000;
}
