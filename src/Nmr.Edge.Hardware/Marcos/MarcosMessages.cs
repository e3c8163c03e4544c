using System.Buffers;
using System.Buffers.Binary;
using Nerdbank.MessagePack;

namespace Nmr.Edge.Hardware.Marcos;

/// <summary>What the server answered to one command.</summary>
internal sealed record MarcosReply(int Type, long Index)
{
    /// <summary>A result that is a number. True is 1.</summary>
    public long? Number { get; init; }

    public string? Text { get; init; }

    /// <summary>The first receiver's raw samples, with every window joined to the next.</summary>
    public int[] InPhase { get; init; } = [];

    public int[] Quadrature { get; init; } = [];

    public IReadOnlyList<string> Errors { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];
}

/// <summary>The msgpack form of the server's requests and replies. A message has no length prefix.</summary>
internal static class MarcosMessages
{
    /// <summary>1.0.5, with a byte for each part.</summary>
    private const uint Version = 0x010005;

    public static byte[] Request(long index, string command, uint argument)
    {
        var buffer = new ArrayBufferWriter<byte>();
        var writer = Begin(buffer, index, command);
        writer.Write(argument);
        writer.Flush();
        return buffer.WrittenSpan.ToArray();
    }

    public static byte[] Run(long index, ReadOnlySpan<uint> words)
    {
        var buffer = new ArrayBufferWriter<byte>(4 * words.Length + 64);
        var writer = Begin(buffer, index, "run_seq");
        writer.WriteBinHeader(4 * words.Length);
        writer.Flush();
        foreach (var word in words)
        {
            BinaryPrimitives.WriteUInt32LittleEndian(buffer.GetSpan(4), word);
            buffer.Advance(4);
        }

        return buffer.WrittenSpan.ToArray();
    }

    /// <returns>Null while the message is not whole.</returns>
    /// <exception cref="InvalidDataException">The bytes are not one reply.</exception>
    public static MarcosReply? TryRead(ReadOnlyMemory<byte> bytes)
    {
        const byte arrayOfSix = 0x96,
            array16 = 0xDC,
            array32 = 0xDD;
        if (bytes.Span is [not (arrayOfSix or array16 or array32), ..])
        {
            throw new InvalidDataException("It does not begin as a reply does.");
        }

        try
        {
            var reader = new MessagePackReader(bytes);
            reader.ReadArrayHeader();
            var reply = new MarcosReply(reader.ReadInt32(), reader.ReadInt64());
            _ = (reader.ReadInt64(), reader.ReadInt64());
            for (var results = reader.ReadMapHeader(); results > 0; results--)
            {
                reader.ReadString();
                reply = WithResult(reply, ref reader);
            }

            for (var kinds = reader.ReadMapHeader(); kinds > 0; kinds--)
            {
                var (kind, texts) = (reader.ReadString(), new string[reader.ReadArrayHeader()]);
                for (var i = 0; i < texts.Length; i++)
                {
                    texts[i] = reader.ReadString() ?? "";
                }

                reply =
                    kind == "errors" ? reply with { Errors = texts }
                    : kind == "warnings" ? reply with { Warnings = texts }
                    : reply;
            }

            return reader.End ? reply : throw new InvalidDataException("More bytes follow its end.");
        }
        catch (EndOfStreamException)
        {
            return null;
        }
        catch (Exception error) when (error is MessagePackSerializationException or OverflowException)
        {
            throw new InvalidDataException(error.Message, error);
        }
    }

    private static MessagePackWriter Begin(IBufferWriter<byte> buffer, long index, string command)
    {
        var writer = new MessagePackWriter(buffer);
        writer.WriteArrayHeader(5);
        writer.Write(0);
        writer.Write(index);
        writer.Write(0);
        writer.Write(Version);
        writer.WriteMapHeader(1);
        writer.Write(command);
        return writer;
    }

    private static MarcosReply WithResult(MarcosReply reply, ref MessagePackReader reader)
    {
        switch (reader.NextMessagePackType)
        {
            case MessagePackType.Integer:
                return reply with { Number = reader.ReadInt64() };
            case MessagePackType.Boolean:
                return reply with { Number = reader.ReadBoolean() ? 1 : 0 };
            case MessagePackType.String:
                return reply with { Text = reader.ReadString() };
            case MessagePackType.Array:
                Samples(ref reader);
                return reply;
            default:
                for (var channels = reader.ReadMapHeader(); channels > 0; channels--)
                {
                    var (name, samples) = (reader.ReadString(), Samples(ref reader));
                    reply =
                        name == "rx0_i" ? reply with { InPhase = samples }
                        : name == "rx0_q" ? reply with { Quadrature = samples }
                        : reply;
                }

                return reply;
        }
    }

    /// <summary>The server sends each signed sample as the unsigned integer that has the same 32 bits.</summary>
    private static int[] Samples(ref MessagePackReader reader)
    {
        var samples = new int[reader.ReadArrayHeader()];
        for (var i = 0; i < samples.Length; i++)
        {
            samples[i] =
                reader.ReadInt64() is >= int.MinValue and <= uint.MaxValue and var value
                    ? unchecked((int)value)
                    : throw new InvalidDataException("A sample has more than 32 bits.");
        }

        return samples;
    }
}
