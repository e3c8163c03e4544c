namespace Nmr.Edge.Cli.Shell;

internal static class ExitStatus
{
    public const int Done = 0;

    /// <summary>Some input failed and the rest were done, or a running line had to stop.</summary>
    public const int Failed = 1;

    /// <summary>Wrong usage or configuration.</summary>
    public const int Usage = 2;

    /// <summary>The service wants to be started again, which deploy/launch does at once. It is EX_TEMPFAIL.</summary>
    public const int Restart = 75;
}
