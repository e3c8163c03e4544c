using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Logging.Console;

namespace Nmr.Edge.Cli.Shell;

/// <summary>Messages for people. They go to standard error, one line each.</summary>
internal static class Terminal
{
    public static void Error(string message) => Console.Error.WriteLine(Line(LogLevel.Error, message));

    public static void Warning(string message) => Console.Error.WriteLine(Line(LogLevel.Warning, message));

    /// <summary>Standard output with a buffer, for many lines.</summary>
    public static StreamWriter OpenOutput(bool flushes = false) =>
        new(Console.OpenStandardOutput(), Console.OutputEncoding, bufferSize: 1 << 16) { NewLine = "\n", AutoFlush = flushes };

    /// <summary>Text from a file or a broker, without the control characters that could move the cursor or forge a line.</summary>
    public static string Plain(string text) => string.Concat(text.Select(c => char.IsControl(c) ? '?' : c));

    public static ILoggingBuilder AddTerminal(this ILoggingBuilder logging)
    {
        logging.Services.AddSingleton<ConsoleFormatter, LineFormatter>();
        return logging
            .AddFilter("Microsoft", LogLevel.Warning)
            .AddConsole(console =>
            {
                console.FormatterName = nameof(LineFormatter);
                console.LogToStandardErrorThreshold = LogLevel.Trace;
            });
    }

    private static string Line(LogLevel level, string message) =>
        level switch
        {
            >= LogLevel.Error => "error: ",
            LogLevel.Warning => "warning: ",
            _ => "",
        } + Plain(message);

    private sealed class LineFormatter() : ConsoleFormatter(nameof(LineFormatter))
    {
        public override void Write<TState>(in LogEntry<TState> logEntry, IExternalScopeProvider? scopeProvider, TextWriter textWriter) =>
            textWriter.WriteLine(Line(logEntry.LogLevel, logEntry.Formatter(logEntry.State, logEntry.Exception)));
    }
}
