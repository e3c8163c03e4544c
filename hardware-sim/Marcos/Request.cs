using Nerdbank.MessagePack;

namespace Nmr.Edge.Sim.Marcos;

/// <summary>One message from a client.</summary>
/// <param name="Arguments">Each command's argument, still packed. A nil one is left out, so its command counts as unknown.</param>
internal sealed record Request(uint Type, uint Index, uint Version, int Commands, Dictionary<string, ReadOnlyMemory<byte>> Arguments)
{
    public const int MostBytes = 32 << 20;

    private const int MostValues = 8192;

    /// <summary>The length of the first message, or zero if more must come.</summary>
    /// <exception cref="MessagePackSerializationException">It is no msgpack, or more than the server has room for.</exception>
    public static int Measure(ReadOnlyMemory<byte> received)
    {
        var reader = new MessagePackReader(received);
        try
        {
            for (long read = 0, values = 1; read < values; read++)
            {
                uint count = 0;
                var type = reader.NextMessagePackType;
                if (type is not (MessagePackType.Array or MessagePackType.Map))
                {
                    reader.Skip(new SerializationContext());
                }
                else if (type == MessagePackType.Array ? !reader.TryReadArrayHeader(out count) : !reader.TryReadMapHeader(out count))
                {
                    return 0;
                }

                values += type == MessagePackType.Map ? 2L * count : count;
                if (values > MostValues)
                {
                    throw new MessagePackSerializationException("The request has too many values.");
                }
            }

            return (int)reader.Consumed;
        }
        catch (EndOfStreamException)
        {
            return received.Length < MostBytes ? 0 : throw new MessagePackSerializationException("The request is too long.");
        }
    }

    /// <exception cref="MessagePackSerializationException">It has not the shape of a request.</exception>
    public static Request Parse(ReadOnlyMemory<byte> message)
    {
        var reader = new MessagePackReader(message);
        if (reader.ReadArrayHeader() < 5)
        {
            throw new MessagePackSerializationException("A request has five parts.");
        }

        var (type, index) = (reader.ReadUInt32(), reader.ReadUInt32());
        reader.Skip(new SerializationContext());
        var version = reader.ReadUInt32();
        var commands = type is 1 or 2 ? 0 : reader.ReadMapHeader();
        Dictionary<string, ReadOnlyMemory<byte>> arguments = [];
        for (var i = 0; i < commands; i++)
        {
            var name = reader.ReadString() ?? "";
            var (start, nil) = ((int)reader.Consumed, reader.IsNil);
            reader.Skip(new SerializationContext());
            if (!nil)
            {
                arguments[name] = message[start..(int)reader.Consumed];
            }
        }

        return new Request(type, index, version, commands, arguments);
    }
}
